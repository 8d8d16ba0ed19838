import { readFile } from "node:fs/promises";
import { PrismaPg } from "@prisma/adapter-pg";
import { afterAll } from "vitest";
import { withAudit } from "../../../../../packages/prisma/src/index";
import { ensureOperatorOrganization } from "../../../../db/operator-organization";
import { toEntry } from "../../../describe/to-entry";
import { applyConfig } from "../../apply-config";
import { createForeignDatabase } from "../foreign-database";
import { SAAS_TABLES } from "../global-setup";
import { PrismaClient } from "./generated/client";

/** The application's database, set up as `init --tenant Company` would. `db` writes as Ann, under its own role. */
export async function createSaasDatabase(moreSql = "") {
  const database = await createForeignDatabase();
  const { owner, writerRole, urlOf, mend } = database;
  await owner.query(`${await readFile(SAAS_TABLES, "utf8")}; ${moreSql}`);
  const operator = await ensureOperatorOrganization(owner);
  const blank = { tenant: "Company", timestampsAreUtc: true, tables: {} };
  const { config, doubts } = await applyConfig(owner, { config: blank });
  const db = withAudit(new PrismaClient({ adapter: new PrismaPg(urlOf(writerRole)) }), {
    actor: () => ({ id: "ann", name: "Ann" }),
  });
  afterAll(() => db.$disconnect());

  /** The entries that `work` makes, each with `log`: its tenant, or "operator". */
  async function during(work) {
    const last = "select id from trailbook_audit.entries order by id desc limit 1";
    const [{ id }] = (await owner.query(last)).rows;
    await work();
    const { rows } = await owner.query(
      "select * from trailbook_audit.entries where id > $1 order by id",
      [id],
    );
    return rows.map((row) => ({
      ...toEntry(row),
      log: row.organization_id === operator ? "operator" : row.organization_id,
    }));
  }
  return {
    ...database,
    db,
    config,
    doubts,
    operator,
    during,
    /** Each in a line, such as "7: Ann created board Plans". */
    told: async (work) => (await during(work)).map(({ log, summary }) => `${log}: ${summary}`),
    /** What a running server does, or with `given` what `apply` does. */
    async follow(given) {
      await mend();
      return applyConfig(owner, given && { config: given, adoptsTables: true });
    },
  };
}
