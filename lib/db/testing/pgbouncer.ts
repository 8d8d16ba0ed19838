import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmod, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir, userInfo } from "node:os";
import path from "node:path";
import { freePort } from "../free-port";
import { findPgBouncer } from "./database-tools";

export const SERVER_CONNECTIONS = 4;

/** PgBouncer in transaction mode, in front of a superuser's URL. `url` is that URL through it. */
export async function startPgBouncer(directUrl) {
  const program = findPgBouncer();
  if (!program) throw new Error("PgBouncer is not installed. `npm test` tries to get it.");
  const direct = new URL(directUrl);
  const port = await freePort();
  const folder = await mkdtemp(path.join(tmpdir(), "trailbook-pgbouncer-"));
  // It will not run as root, and reads its files again as the user that it becomes.
  await chmod(folder, 0o755);
  await writeFile(path.join(folder, "users"), `"${direct.username}" "${direct.password}"\n`);
  await writeFile(
    path.join(folder, "pgbouncer.ini"),
    `[databases]
* = host=127.0.0.1 port=${direct.port} auth_user=${direct.username}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users
pool_mode = transaction
default_pool_size = ${SERVER_CONNECTIONS}
server_round_robin = 1
`,
  );
  const asUser = userInfo().uid === 0 ? ["--user", "nobody"] : [];
  const child = spawn(program, [...asUser, "pgbouncer.ini"], { cwd: folder });
  const ended = once(child, "close");
  await new Promise((resolve, reject) => {
    let output = "";
    child.stderr.on("data", (text) => (output += text).includes("process up") && resolve());
    ended.then(() => reject(new Error(`PgBouncer did not start:\n${output}`)), reject);
  });
  return {
    url: Object.assign(new URL(direct), { port }).href,
    async close() {
      child.kill("SIGKILL");
      await ended;
      await rm(folder, { recursive: true });
    },
  };
}
