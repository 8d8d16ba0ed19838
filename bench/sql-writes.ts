// Capture alone, without Prisma or the sealer, against the least that a trigger can do.

import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";
import type { Client } from "pg";
import { attachTable } from "../lib/audit/capture/attach-table";
import { inCaptureTransaction } from "../lib/audit/capture/capture-transaction";
import { withConnection } from "../lib/db/connect";
import { prepareDatabase } from "../lib/db/prepare-database";
import { median, millisecondsOf, type Result } from "./measure";

const BULK_ROWS = 10_000;
const SINGLE_WRITES = 2000;
const ROUNDS = 4;

export const COLUMNS = `
  id bigint primary key, company text not null, name text, email text, phone text, city text, status text,
  score integer, balance numeric(12, 2), is_active boolean, notes text, last_seen timestamp(3)`;

export const rowOf = (id: string): string => `
  ${id}, 'acme', 'Customer ' || ${id}, 'customer' || ${id} || '@example.com', '+44 20 7946 0000', 'London', 'active',
  42, 1234.50, true, 'No notes yet.', '2026-01-02 03:04:05'`;

const BARE_TRIGGER = `
  create table public.bare_log (
    id bigserial primary key, table_name text, record_id text, operation text, role text, at timestamptz, old_row jsonb, new_row jsonb
  );
  create index on public.bare_log (table_name, record_id);
  create index on public.bare_log (at);
  create index on public.bare_log (role);
  create function public.store_both_rows() returns trigger language plpgsql security definer as $$
  begin
    insert into public.bare_log (table_name, record_id, operation, role, at, old_row, new_row)
    values (tg_table_name, coalesce(new.id, old.id), tg_op, session_user, now(), to_jsonb(old), to_jsonb(new));
    return null;
  end $$;
  create trigger store_both_rows after insert or update or delete on public.bare
    for each row execute function public.store_both_rows()`;

/** In this order, each round leaves the table as it found it. `:n` counts a client's statements. */
const SINGLES = {
  "One insert": `insert into TABLE values (${rowOf(":n")})`,
  "One update": "update TABLE set notes = 'Called back.' where id = :n",
  "One delete": "delete from TABLE where id = :n",
};
const BULK = {
  "10,000 inserted": `insert into TABLE select ${rowOf("n")} from generate_series(1, ${BULK_ROWS}) n`,
  "10,000 updated": "update TABLE set notes = 'Called back.'",
  "10,000 deleted": "delete from TABLE",
};

/** Milliseconds for each statement. */
async function pgbench(url: string, script: string, sql: string): Promise<number> {
  await writeFile(script, `\\set n :n + 1\n${sql};\n`);
  const options = [
    "--no-vacuum",
    "--define=n=0",
    `--transactions=${SINGLE_WRITES}`,
    `--file=${script}`,
  ];
  const { stdout } = await promisify(execFile)("pgbench", [...options, url]).catch(
    (error: NodeJS.ErrnoException) => {
      throw error.code === "ENOENT" ? new Error("This part needs pgbench on the PATH.") : error;
    },
  );
  return 1000 / Number(/^tps = ([\d.]+)/m.exec(stdout)?.[1]);
}

async function setUp(owner: Client): Promise<void> {
  await owner.query(
    `alter database ${owner.database} set synchronous_commit = off; set synchronous_commit = off;
     create table public.bare (${COLUMNS}); create table public.audited (${COLUMNS}); ${BARE_TRIGGER}`,
  );
  await inCaptureTransaction(owner, 0, () =>
    attachTable(owner, "public.audited", { tenantColumn: "company" }),
  );
}

/** `folder` takes pgbench's script. */
export async function benchSqlWrites(url: string, folder: string): Promise<Result[]> {
  await prepareDatabase({ ownerUrl: url, secret: randomUUID() });
  return withConnection(url, async (owner) => {
    await setUp(owner);
    const times = new Map<string, [bare: number, audited: number][]>();
    for (let round = 0; round < ROUNDS; round++) {
      for (const [work, template] of Object.entries({ ...SINGLES, ...BULK })) {
        const time = (table: string): Promise<number> => {
          const sql = template.replace("TABLE", table);
          return work in BULK
            ? millisecondsOf(() => owner.query(sql))
            : pgbench(url, path.join(folder, "script.sql"), sql);
        };
        times.set(work, [
          ...(times.get(work) ?? []),
          [await time("public.bare"), await time("public.audited")],
        ]);
      }
      await owner.query("vacuum public.bare, public.audited");
    }

    // Capture that skipped entries would look fast.
    const { rows } = await owner.query<{ made: number }>(
      "select count(*)::int as made from trailbook_audit.entries where resource_type = 'audited'",
    );
    const expected = ROUNDS * 3 * (SINGLE_WRITES + BULK_ROWS);
    if (rows[0]?.made !== expected)
      throw new Error(`Capture made ${rows[0]?.made} entries, not ${expected}.`);
    return [...times].map(([work, pairs]) => ({
      work: `${work}, against a bare row trigger`,
      value: median(pairs.map(([, audited]) => audited)),
      unit: "ms",
      baseline: median(pairs.map(([bare]) => bare)),
      ratio: median(pairs.map(([bare, audited]) => audited / bare)),
    }));
  });
}
