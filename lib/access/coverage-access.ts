import { runtime } from "../db/runtime";
import { overseesTrail } from "./log-access";
import type { Viewer } from "./viewer";

/** The application's schema is for its operators. Where there are none, it is for those who oversee the trail. */
export async function seesCoverage(viewer: Viewer): Promise<boolean> {
  if (!overseesTrail(viewer)) return false;
  if (viewer.isOperator) return true;
  const { rowCount } = await runtime().pool.query("select from trailbook_audit.operators limit 1");
  return rowCount === 0;
}
