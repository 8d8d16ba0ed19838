import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { withConnection } from "../lib/db/connect";
import { freePort } from "../lib/db/free-port";
import { upgradeTrail } from "../lib/db/upgrade/upgrade-trail";
import { setPassword } from "./data/accounts";
import type { Trail } from "./data/open-trail";
import type { Member } from "./data/tenants";

const COMMAND = fileURLToPath(new URL("../lib/cli/trailbook.js", import.meta.url));

/** `trailbook start` on a trail, with all of its background jobs. */
export interface Server {
  trail: Trail;
  url: string;
  pid: number;
  /** Returns the cookie. */
  signIn(member: Member): Promise<string>;
  close(): Promise<void>;
}

const cookiesOf = (response: Response): string =>
  response.headers
    .getSetCookie()
    .map((cookie) => cookie.split(";")[0])
    .join("; ");

async function signIn(url: string, { ownerUrl }: Trail, member: Member): Promise<string> {
  const password = randomUUID();
  await withConnection(ownerUrl, (owner) => setPassword(owner, member, password));
  const form = await fetch(`${url}/api/auth/csrf`);
  const { csrfToken } = (await form.json()) as { csrfToken: string };
  const response = await fetch(`${url}/api/auth/callback/credentials`, {
    method: "POST",
    headers: { cookie: cookiesOf(form) },
    body: new URLSearchParams({ csrfToken, email: member.email, password }),
    redirect: "manual",
  });
  return cookiesOf(response);
}

export async function serve(trail: Trail): Promise<Server> {
  // Or the server would pack the indexes while it is measured.
  await upgradeTrail(trail.ownerUrl);
  const port = await freePort(0);
  const url = `http://127.0.0.1:${port}`;
  // A setting such as DATABASE_URL would point the server at real data.
  const env = Object.entries(process.env).filter(
    ([name]) => !/^(DATABASE_URL|TRAILBOOK_)/.test(name),
  );
  const child = spawn(
    process.execPath,
    [COMMAND, "start", "--no-demo", "--port", String(port), "--data-dir", trail.dataDir],
    {
      env: Object.fromEntries(env) as NodeJS.ProcessEnv,
      stdio: ["ignore", "pipe", "pipe"],
    },
  );
  const exited = once(child, "exit");
  let output = "";
  await new Promise<void>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk: Buffer) => {
        output = (output + chunk.toString()).slice(-4000);
        if (output.includes("Trailbook is ready")) resolve();
      });
    }
    void exited.then(() => reject(new Error(`The server did not start:\n${output}`)));
  });
  return {
    trail,
    url,
    pid: child.pid ?? 0,
    signIn: (member) => signIn(url, trail, member),
    async close() {
      child.kill();
      await exited;
    },
  };
}
