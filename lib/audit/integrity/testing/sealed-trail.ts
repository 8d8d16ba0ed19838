import { randomUUID } from "node:crypto";
import { readdir, rm } from "node:fs/promises";
import path from "node:path";
import { beforeEach } from "vitest";
import { runtime } from "../../../db/runtime";
import { createTrail } from "../../read/testing/trail";
import { cleanUp } from "../../retention/clean-up";
import { erase } from "../../retention/erase";
import { setRetention } from "../../retention/policy";
import { findParts } from "../erasable";
import { Frontier } from "../frontier";
import { inPoolTransaction } from "../../shared/in-transaction";
import { sql } from "../../shared/sql";
import { commit, leafText, saltOf } from "../leaf";
import { readLog } from "../log-head";
import { hashLeaf } from "../merkle";
import { openBundle } from "../open-bundle";
import { SEALED_COLUMNS, toSealed, withLeaves } from "../sealed-rows";
import { Sealer } from "../sealer";
import { verifyLog } from "../verify-log";

export const daysAgo = (days) => new Date(Date.now() - days * 86_400_000);

/** A database whose logs start empty in each test. */
export async function createSealedTrail() {
  const trail = await createTrail();
  const { owner, ownerDb } = trail;
  const { pool, cleanupPool, vault } = runtime();

  /** A statement by a superuser who gets past the append-only trigger. */
  const tamper = (text, values) =>
    inPoolTransaction(owner, async (client) => {
      await client.query(
        "select trailbook_audit.set_local('trailbook.amending', 'on'); set local search_path = trailbook_audit",
      );
      return (await client.query(text, values)).rows;
    });

  /** Tests write history, so this forgets how far the log had been sealed. */
  async function seal() {
    await rm(path.join(vault.folder, "sealed-until"), { force: true });
    const sealer = new Sealer(owner, vault);
    await sealer.drain();
    return sealer;
  }

  beforeEach(async () => {
    const tables = [
      "entries",
      "unsealed",
      "leaves",
      "logs",
      "retention",
      "holds",
      "jobs",
      "checks",
      "segments",
    ];
    await tamper(tables.map((table) => `delete from ${table}`).join(";"));
    for (const name of await readdir(vault.folder))
      await rm(path.join(vault.folder, name), { recursive: true });
  });

  /** An organization with one entry, dated 2000, and one more for each contact. */
  async function newOrg(contacts = 0, context = {}) {
    const id = randomUUID();
    await trail.addOrganization(id);
    const as = (work, more) => trail.writeIn(id, work, more);
    const org = {
      id,
      as,
      add: (model, data, more) =>
        as(() => ownerDb[model].create({ data: { ...data, organizationId: id } }), more),
      addContacts(count, more) {
        const data = Array.from({ length: count }, (_, n) => ({
          name: `Contact ${n}`,
          organizationId: id,
        }));
        return as(() => ownerDb.contact.createMany({ data }), more);
      },
      log: () => readLog(owner, id),
      entries: async (query = "") => (await trail.list(`limit=1000&${query}`, id)).entries,
      verify: (given) => verifyLog(pool, vault, { organizationId: id, given }),
      findings: async (given) => (await org.verify(given)).findings.named,
      cleanUp: (options) => as(() => cleanUp(cleanupPool, vault, { dryRun: false, ...options })),
      erase: (subject, dryRun = false) => as(() => erase(owner, vault, { subject, dryRun })),
      /** A period that was announced long enough ago to be in force. */
      keepFor: (days) => as(() => setRetention(owner, days), { at: daysAgo(8) }),

      async key() {
        const signer = await vault.signer();
        return signer.verifierKey(signer.origin(id, (await org.log()).epoch));
      },

      async bundle(filter = "") {
        const batches = [await org.entries(filter)];
        const read = async () => batches.pop() ?? [];
        let text = "";
        for await (const chunk of await openBundle(
          { database: pool, vault },
          { organizationId: id, filter, read },
        ))
          text += chunk.toString();
        return text;
      },

      async leaves() {
        const { rows } = await owner.query(
          sql`select ${SEALED_COLUMNS} from trailbook_audit.entries ${withLeaves(id)}
              where organization_id = ${id} order by position`.toQuery(),
        );
        return rows.map(toSealed);
      },

      /** Renumbers the leaves and recomputes every hash in the database: all that needs no key. */
      async rehash() {
        const [leaves, tree] = [await org.leaves(), new Frontier()];
        await tamper("delete from leaves where organization_id = $1", [id]);
        for (const [index, leaf] of leaves.entries()) {
          const hash = hashLeaf(leafText(leaf.entry, { ...leaf, index }));
          await tamper(
            "insert into leaves (organization_id, position, entry_id, backdated, hash, nodes, seed) values ($1, $2, $3, $4, $5, $6, $7)",
            [id, index, leaf.entryId, leaf.backdated, hash, tree.append(hash), leaf.seed],
          );
        }
        await tamper("update logs set size = $2, root = $3 where organization_id = $1", [
          id,
          tree.size,
          tree.root(),
        ]);
      },

      /** Blanks an entry's actor just as an erasure would, so that its leaf still matches. */
      async blankActor(leaf, by) {
        const commitment = commit(saltOf(leaf, "actor"), findParts(leaf.entry).parts.get("actor"));
        await tamper("update entries set user_name = '[erased]', user_email = null where id = $1", [
          leaf.entryId,
        ]);
        await tamper("update leaves set erased = $2 where entry_id = $1", [
          leaf.entryId,
          { actor: { commitment, by } },
        ]);
      },

      /** Returns a function that puts the organization's trail back as it is now. */
      async backUp() {
        const restores = [];
        for (const table of ["entries", "unsealed", "leaves", "logs"]) {
          const [{ rows }] = await tamper(
            `select jsonb_agg(t)::text as rows from ${table} t where organization_id = $1`,
            [id],
          );
          restores.push(async () => {
            await tamper(`delete from ${table} where organization_id = $1`, [id]);
            await tamper(
              `insert into ${table} select * from jsonb_populate_recordset(null::${table}, $1)`,
              [rows],
            );
          });
        }
        return () => Promise.all(restores.map((restore) => restore()));
      },
    };
    if (contacts > 0) await org.addContacts(contacts, context);
    return org;
  }

  /** Inserts a copy of an entry under a new id, and returns that id. */
  async function forge(entryId, columns, { queued = false } = {}) {
    const [{ id, organization_id }] = await tamper(
      "insert into entries select (jsonb_populate_record(entries.*, $2)).* from entries where id = $1 returning id, organization_id",
      [entryId, { id: randomUUID(), ...columns }],
    );
    if (queued)
      await tamper("insert into unsealed (id, organization_id) values ($1, $2)", [
        id,
        organization_id,
      ]);
    return id;
  }

  return { ...trail, pool, vault, tamper, seal, newOrg, forge };
}
