import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { withConnection } from "../../lib/db/connect";
import { openEmbedded } from "../../lib/db/embedded/open-embedded";
import { runningPostmaster, stopPostmaster } from "../../lib/db/embedded/postmaster";
import { freePort } from "../../lib/db/free-port";
import { PROJECT_ROOT } from "../../lib/server/build";
import { logLines } from "./log-lines";

/** A throwaway data folder, and the real `trailbook` command run on it. */
export class Installation {
  /** Mode 0700, as every temporary folder is. */
  readonly parent = mkdtempSync(path.join(tmpdir(), "trailbook-e2e-"));
  readonly dataDir = path.join(this.parent, ".trailbook");
  readonly cluster = path.join(this.dataDir, "postgres");
  private readonly launched = [];

  /** Where the commands run. */
  folder = PROJECT_ROOT;

  private launch(args, env) {
    const child = spawn(
      process.execPath,
      [path.join(PROJECT_ROOT, "lib/cli/trailbook.js"), ...args],
      {
        cwd: this.folder,
        // The zone of no browser in the tests, so that a mix-up of zones shows.
        env: {
          ...process.env,
          // Playwright sets it, and beside a caller's NO_COLOR it makes Node warn.
          FORCE_COLOR: undefined,
          TZ: "America/St_Johns",
          TRAILBOOK_DATA_DIR: this.dataDir,
          ...env,
        },
      },
    );
    const output = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"]) {
      child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
    }
    const ended = once(child, "close").then(([status]) => ({ status, ...output }));
    const stop = (signal = "SIGINT") => {
      child.kill(signal);
      return ended;
    };
    this.launched.push(stop);
    return { child, output, ended, stop };
  }

  /** Runs a command to its end, and returns `{ status, stdout, stderr }`. */
  run(args, { env = {}, input = "" } = {}) {
    const { child, ended } = this.launch(args, env);
    child.stdin.end(input);
    return ended;
  }

  /** Runs `trailbook start` on a loopback port, until it says that it is ready. */
  async start(args = ["--no-demo"], { env = {}, port = undefined } = {}) {
    port ??= String(await freePort());
    const { child, output, ended, stop } = this.launch(["start", "--port", port, ...args], env);
    const url = await new Promise<string>((resolve, reject) => {
      child.stdout.on("data", function look() {
        const announced = /ready at (\S+)\n.+\n/.exec(output.stdout);
        if (!announced) return;
        child.stdout.off("data", look);
        resolve(announced[1]);
      });
      ended.then(({ stderr }) => reject(new Error(`Trailbook did not start:\n${stderr}`)));
    });
    return { url, port, output, stop, logs: () => logLines(output.stdout) };
  }

  /** Runs `work` with the owner's URL, whether or not a server is running. */
  async withDatabase(work) {
    const database = await openEmbedded(this.dataDir);
    try {
      return await work(database.ownerUrl);
    } finally {
      await database.close();
    }
  }

  query(text, values = []) {
    return this.withDatabase((url) =>
      withConnection(url, async (owner) => (await owner.query(text, values)).rows),
    );
  }

  /** Undefined when its PostgreSQL is not running. */
  postgres() {
    return runningPostmaster(this.cluster);
  }

  stopPostgres() {
    return stopPostmaster(this.cluster);
  }

  async remove() {
    await Promise.all(this.launched.map((stop) => stop()));
    await this.stopPostgres();
    await rm(this.parent, { recursive: true, force: true });
  }
}
