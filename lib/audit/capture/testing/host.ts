import { randomUUID } from "node:crypto";
import { withConnection } from "../../../db/connect";
import { runtime } from "../../../db/runtime";
import { createTestDatabase } from "../../../db/testing/test-database";
import { filterSchema } from "../../read/filter/filter";
import { listEntries } from "../../read/results/list-entries";
import { stateAt } from "../../read/past-state/state-at";
import { attachTable, detachTable } from "../attach-table";
import { inCaptureTransaction } from "../capture-transaction";

const ORG = "acme";

const readerOf = (org) => ({ pool: runtime().pool, scope: { organizationIds: [org] } });

/** A database that also holds another application's tables. Call it at the top level. */
export async function createHost() {
  const database = await createTestDatabase();
  const { owner, ownerUrl } = database;
  // The owner shares its name with our schema, where its new tables would otherwise land.
  await withConnection(ownerUrl, (client) =>
    client.query(`alter database ${client.database} set search_path = public`),
  );
  const change = (work) =>
    withConnection(ownerUrl, (client) => inCaptureTransaction(client, 10_000, () => work(client)));
  const attach = (table, options = {}) =>
    change((client) =>
      attachTable(
        client,
        table,
        options.tenantColumn ? options : { organizationId: ORG, ...options },
      ),
    );
  return {
    ...database,
    attach,
    sql: (text, values) => owner.query(text, values),
    detach: (table) => change((client) => detachTable(client, table)),
    /** Makes and attaches a table, and returns its name. */
    async table(columns, options) {
      const name = `t_${randomUUID().slice(0, 8)}`;
      await owner.query(`create table ${name} (${columns})`);
      await attach(`public.${name}`, options);
      return name;
    },
  };
}

/** Oldest first. */
export async function entriesOf(type, { org = ORG, ...filter } = {}) {
  const query = filterSchema.parse({ resource_type: [type], ...filter });
  const { entries } = await listEntries(readerOf(org), query);
  return entries.toReversed();
}

export async function historyOf(type, filter) {
  return (await entriesOf(type, filter)).map((entry) => `${entry.action} ${entry.resource_id}`);
}

export function stateOf(type, id, { org = ORG, ...query } = {}) {
  return stateAt(readerOf(org), { resource_type: type, resource_id: id, ...query });
}

export const newValues = ({ changes }) =>
  Object.fromEntries(changes.map(({ field, new_value }) => [field, new_value]));
