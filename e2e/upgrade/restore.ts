import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { brotliDecompressSync } from "node:zlib";
import { startReceiver } from "../../lib/audit/streams/testing/receiver";
import { withConnection } from "../../lib/db/connect";
import { openEmbedded } from "../../lib/db/embedded/open-embedded";
import { openThrowaway } from "../../lib/db/embedded/open-throwaway";
import { Installation } from "../support/installation";

export function readFixture(file) {
  const bytes = readFileSync(path.join(import.meta.dirname, "release-1", file));
  return String(file.endsWith(".br") ? brotliDecompressSync(bytes) : bytes);
}

/**
 * Points the dump's stream at `url`, since the port that it was made with may be taken now.
 * The credential is bound to the address, so it is encrypted again in release 1's format.
 */
function redirectStream(dump, secret, url) {
  const key = Buffer.from(hkdfSync("sha256", secret, "", "trailbook stream credentials", 32));
  const row = /^(INSERT INTO trailbook\.log_streams .*)'(http:[^']+)', '([^']+)'/m;
  const [found, start, oldUrl, stored] = row.exec(dump);
  const bytes = Buffer.from(stored, "base64");
  const decipher = createDecipheriv("aes-256-gcm", key, bytes.subarray(0, 12));
  decipher.setAAD(Buffer.from(oldUrl)).setAuthTag(bytes.subarray(12, 28));
  const credential = Buffer.concat([decipher.update(bytes.subarray(28)), decipher.final()]);

  const iv = randomBytes(12);
  const cipher = createCipheriv("aes-256-gcm", key, iv).setAAD(Buffer.from(url));
  const encrypted = Buffer.concat([cipher.update(credential), cipher.final()]);
  const rebound = Buffer.concat([iv, cipher.getAuthTag(), encrypted]).toString("base64");
  return dump.replace(found, () => `${start}'${url}', '${rebound}'`);
}

/**
 * Restores the fixture "demo" or "application" as release 1 left it. Nothing upgrades it until
 * `start` or `run` is called, so a test can alter it first with `sql`. Call `remove` afterwards.
 */
export async function restore(name) {
  const facts = JSON.parse(readFixture(`${name}/installation.json`));
  const installation = new Installation();
  for (const [file, text] of Object.entries(facts.files)) {
    const target = path.join(installation.dataDir, file);
    mkdirSync(path.dirname(target), { recursive: true, mode: 0o700 });
    writeFileSync(target, text, { mode: 0o600 });
  }
  const isEmbedded = name === "demo";
  const postgres = await (isEmbedded ? openEmbedded(installation.dataDir) : openThrowaway());
  const receiver = await startReceiver();
  async function remove() {
    receiver.close();
    if (isEmbedded) await postgres.close();
    await installation.remove();
    if (!isEmbedded) await postgres.close();
  }

  /** The superuser's, or that of `shop_app` or `shop_audit`, whose passwords are their names. */
  const urlOf = (role) =>
    Object.assign(
      new URL(postgres.ownerUrl),
      { pathname: facts.database },
      role && { username: role, password: role },
    ).href;
  const sql = (text, role) =>
    withConnection(urlOf(role), async (client) => (await client.query(text)).rows);
  try {
    await withConnection(postgres.ownerUrl, async (superuser) => {
      for (const statement of facts.roles) await superuser.query(statement);
    });
    const dump = readFixture(`${name}/database.sql.br`);
    await sql(redirectStream(dump, facts.files["secrets/secret"], receiver.url));
  } catch (error) {
    await remove();
    throw error;
  }

  const env = {
    TRAILBOOK_STREAM_ALLOWED: "127.0.0.1",
    ...(!isEmbedded && { DATABASE_URL: urlOf("shop_audit") }),
  };
  return {
    ...facts,
    /** What release 1's API answered. */
    recorded: JSON.parse(readFixture(`${name}/answers.json.br`)),
    installation,
    receiver,
    urlOf,
    sql,
    start: (args = []) => installation.start(args, { env }),
    run: (args, input = "") => installation.run(args, { env, input }),
    remove,
  };
}
