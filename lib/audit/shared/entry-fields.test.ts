import { expect, test } from "vitest";
import { sql } from "./sql";
import { ENTRY_COLUMNS, queryFields, toTextRow } from "./entry-fields";
import { toStoredEntry } from "../integrity/erasable";
import { inPoolTransaction } from "./in-transaction";
import { createSealedTrail } from "../integrity/testing/sealed-trail";

const { owner, newOrg, forge } = await createSealedTrail();

const TIMES = [
  "2026-03-01T00:00:00Z",
  "2026-03-01T00:00:00.1Z",
  "2026-03-01T00:00:00.01Z",
  "2026-03-01T23:59:59.999Z",
  "0044-03-15 12:00Z BC",
  "12026-01-01 00:00Z",
  "infinity",
];

test.each(["UTC", "Asia/Kolkata"])(
  "every column reads as the driver reads it, in %s",
  async (zone) => {
    const org = await newOrg(1);
    const [{ id }] = await org.entries();
    for (const time of TIMES)
      await forge(id, {
        created_at: time,
        occurred_at: time,
        retention_days: 30,
        details: { a: [1] },
        reason: "",
      });

    await inPoolTransaction(owner, async (client) => {
      await client.query(`set local timezone = '${zone}'`);
      const { rows } = await client.query("select * from trailbook_audit.entries order by id");
      const fields = await queryFields(
        client,
        sql`select ${ENTRY_COLUMNS} from trailbook_audit.entries order by id`,
      );
      expect(rows).toHaveLength(TIMES.length + 2);
      expect(fields.map(toTextRow)).toEqual(rows.map(toStoredEntry));
    });
  },
);
