import type { Queryable } from "../../shared/queryable";
import { isAttachedModule } from "../../shared/attached-module";
import { findSharedType, findSources, sourceOf } from "../../read/filter/source";
import { QueryError } from "../../shared/query-error";
import type { Person, SourceLimit } from "./person";

/** Whose record a person's id names, where an attached table and Trailbook could each have one. */
export async function chooseSource(
  database: Queryable,
  organizationId: string,
  { id, type, source: given }: Person,
): Promise<SourceLimit | undefined> {
  const { ownModules, byType } = await findSources(database, {
    organizationIds: [organizationId],
    types: type ? [type] : [],
    ids: [id],
  });
  if (given) return { source: given, ownModules };
  const { rows: records } = await database.query<{ type: string; module: string }>(
    `select distinct resource_type as type, module from trailbook_audit.entries
     where organization_id = $1 and resource_id = $2`,
    [organizationId, id],
  );
  const own = records.filter(({ module }) => sourceOf(module, { ownModules }) === "trailbook");

  if (type) {
    const source = byType.get(type);
    if (source === "application" && own.some((record) => record.type === type)) {
      throw new QueryError(
        `Both your table ${type} and Trailbook have a record ${id}. Add --source application or --source trailbook.`,
      );
    }
    return source && { source, ownModules };
  }
  const isInBoth = own.length > 0 && records.some(({ module }) => isAttachedModule(module));
  if (!isInBoth && !(await findSharedType(database, "user"))) return undefined;
  const isOwnUser = own.some((record) => record.type === "user");
  return { source: isOwnUser ? "trailbook" : "application", ownModules };
}
