import { randomUUID } from "node:crypto";
import { withConnection } from "../../../db/connect";
import { attachTable } from "../../capture/attach-table";
import { mendCapture } from "../../capture/check-capture";
import { createSealedTrail } from "../../integrity/testing/sealed-trail";
import { inPoolTransaction } from "../../shared/in-transaction";
import { findColumn } from "../find-column";
import { redact } from "../redact";

/** A sealed trail with helpers to redact columns in it. Call it at the top level. */
export async function createRedactableTrail() {
  const trail = await createSealedTrail();
  const { owner, ownerUrl, vault, seal, newOrg } = trail;
  const asOwner = (work) => inPoolTransaction(owner, work);

  async function redactIn(org, table, field, dryRun = false) {
    const column = await asOwner((client) => findColumn(client, table, field));
    const result = await org.as(() => redact(owner, vault, { column, dryRun }));
    await seal();
    return result;
  }

  /** A table of doors whose `combo` should have been secret. Door 1 was made, and changed twice. */
  async function doors(options = {}) {
    const org = await newOrg();
    const type = `doors_${randomUUID().slice(0, 8)}`;
    const table = `public.${type}`;
    const sql = (text) =>
      owner.query(text.replaceAll("DOORS", table).replaceAll("ORG", `'${org.id}'`));
    const attach = (more) =>
      asOwner((client) => attachTable(client, table, { tenantColumn: "org", ...more }));
    await sql(
      "create table DOORS (id int primary key, org text, place text, combo text, doc jsonb)",
    );
    await sql("insert into DOORS values (0, ORG, 'Attic', 'canary 0')");
    await attach(options);
    await sql("insert into DOORS values (1, ORG, 'Cellar', 'canary 1')");
    await sql("update DOORS set combo = 'canary 2', place = 'Vault' where id = 1");
    await sql("update DOORS set place = 'Safe' where id = 1");
    await seal();
    const entries = async () => (await org.entries(`resource_type=${type}`)).toReversed();
    return {
      org,
      type,
      table,
      sql,
      attach,
      entries,
      trail: async () => JSON.stringify(await org.entries()),
      values: async (field) =>
        (await entries()).flatMap(({ changes }) =>
          changes.filter((change) => change.field === field).map((change) => change.new_value),
        ),
      redact: (field, dryRun) => redactIn(org, table, field, dryRun),
      mend: () => withConnection(ownerUrl, mendCapture),
    };
  }

  return { ...trail, asOwner, redactIn, doors };
}
