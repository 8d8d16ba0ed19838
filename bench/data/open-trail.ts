import { mkdir } from "node:fs/promises";
import path from "node:path";
import type { Pool } from "pg";
import { Sealer } from "../../lib/audit/integrity/sealer";
import { shrinkQueue } from "../../lib/audit/integrity/shrink-queue";
import { Vault } from "../../lib/audit/integrity/vault";
import { updateIndex } from "../../lib/audit/read/search-index/indexer";
import { progress } from "../../lib/cli/progress";
import { createPool, withConnection } from "../../lib/db/connect";
import { keptSecret } from "../../lib/db/data-folder";
import { openEmbedded } from "../../lib/db/embedded/open-embedded";
import { prepareDatabase } from "../../lib/db/prepare-database";
import { addAccounts } from "./accounts";
import { copyHistory } from "./copy-history";
import { EXTENSIONS } from "../../lib/extensions";

/** The same at every size. PostgreSQL's defaults are meant for a far smaller machine. */
const SETTINGS = { shared_buffers: "2GB", max_wal_size: "8GB" };
const REPORT_MS = 5000;

/** A data folder with a sealed and indexed history, whose PostgreSQL is running. */
export interface Trail {
  size: number;
  dataDir: string;
  ownerUrl: string;
  owner: Pool;
  close(): Promise<void>;
}

async function configure(dataDir: string): Promise<void> {
  const server = await openEmbedded(dataDir);
  await withConnection(server.ownerUrl, async (owner) => {
    for (const [name, value] of Object.entries(SETTINGS))
      await owner.query(`alter system set ${name} = '${value}'`);
  }).finally(server.close);
}

async function sealAndIndex({ owner, dataDir, size }: Trail): Promise<void> {
  const sealer = new Sealer(owner, new Vault(path.join(dataDir, "vault")));
  const [reportSealed, reportIndexed] = [progress("Sealing"), progress("Indexing")];
  const reporting = setInterval(async () => {
    const { rows } = await owner.query<{ sealed: number }>(
      "select sum(size)::float8 as sealed from trailbook_audit.logs",
    );
    reportSealed(rows[0]?.sealed ?? 0, size);
  }, REPORT_MS);
  await sealer.drain().finally(() => clearInterval(reporting));
  while (await updateIndex(owner, { onProgress: (indexed) => reportIndexed(indexed, size) }));
}

/** Makes the trail of this size in a folder, or goes on with the one that is there. */
export async function openTrail(
  folder: string,
  size: number,
  closeLater: (trail: Trail) => void,
): Promise<Trail> {
  console.error(`A trail of ${size.toLocaleString("en-US")} entries…`);
  const dataDir = path.resolve(folder, String(size));
  await mkdir(dataDir, { recursive: true });
  await configure(dataDir);
  const { ownerUrl, close: stop } = await openEmbedded(dataDir);
  const owner = createPool(ownerUrl, { max: 2 });
  const trail = {
    size,
    dataDir,
    ownerUrl,
    owner,
    close: async () => void (await owner.end().finally(stop)),
  };
  closeLater(trail);
  await prepareDatabase({
    ownerUrl,
    secret: await keptSecret(dataDir, "secret"),
    extensions: EXTENSIONS,
  });
  const isEmpty = async (table: string): Promise<boolean> =>
    (await owner.query(`select from ${table} limit 1`)).rowCount === 0;
  if (await isEmpty("trailbook_audit.entries"))
    await withConnection(ownerUrl, (client) => copyHistory(client, size));
  if (await isEmpty("trailbook.organizations")) await withConnection(ownerUrl, addAccounts);
  await sealAndIndex(trail);
  await shrinkQueue(owner);
  await owner.query("vacuum analyze");
  return trail;
}
