import assert from "node:assert/strict";
import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { lstatSync, mkdirSync, readdirSync } from "node:fs";
import path from "node:path";
import { stopPostmaster } from "../../lib/db/embedded/postmaster";
import { freePort } from "../../lib/db/free-port";
import { PROJECT_ROOT } from "../../lib/server/build";
import { complaintsIn } from "../support/log-lines";

// Only a hang should time out: an install from git includes a build.
const COMMAND_TIMEOUT_MS = 20 * 60_000;

interface Launched {
  child: ChildProcess;
  output: { stdout: string; stderr: string };
  ended: Promise<unknown>;
}

export interface Server {
  url: string;
  /** Presses Ctrl-C, and waits for the command to end. */
  stop(): Promise<void>;
}

/** A command of the checkout, which saves installing it again. It works on the project's files. */
export function tool(name: string): string {
  return `"${path.join(PROJECT_ROOT, "node_modules/.bin", name)}"`;
}

function signalGroup({ pid }: ChildProcess, signal: NodeJS.Signals): void {
  try {
    if (pid) process.kill(-pid, signal);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
  }
}

/** A folder in which shell commands are run as a user would type them. */
export class Project {
  static readonly all: Project[] = [];
  static isInterrupted = false;
  readonly env: Record<string, string> = {};
  private readonly running = new Set<Launched>();

  constructor(readonly folder: string) {
    mkdirSync(folder, { recursive: true });
    Project.all.push(this);
  }

  /** A project in a folder inside this one. */
  inside(name: string): Project {
    return new Project(path.join(this.folder, name));
  }

  /** Where an embedded database goes when no data folder is named. */
  get cluster(): string {
    return path.join(this.folder, ".trailbook", "postgres");
  }

  // In a process group of its own, since a terminal's Ctrl-C reaches npx and its children alike.
  private launch(command: string, env: Record<string, string> = {}): Launched {
    assert(!Project.isInterrupted, "Interrupted.");
    const child = spawn(command, {
      shell: true,
      detached: true,
      cwd: this.folder,
      env: { ...process.env, ...this.env, ...env },
      stdio: ["ignore", "pipe", "pipe"],
    });
    const output = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"] as const) {
      child[name].setEncoding("utf8").on("data", (text: string) => (output[name] += text));
    }
    const timer = setTimeout(() => signalGroup(child, "SIGKILL"), COMMAND_TIMEOUT_MS);
    const ended = once(child, "close").finally(() => {
      clearTimeout(timer);
      this.running.delete(launched);
    });
    const launched = { child, output, ended };
    this.running.add(launched);
    return launched;
  }

  /** Returns what the command printed, and throws if it fails. */
  async run(command: string): Promise<string> {
    const { child, output, ended } = this.launch(command);
    await ended;
    assert(child.exitCode === 0, `${command} failed:\n${output.stdout}${output.stderr}`);
    return output.stdout.trim();
  }

  /** Runs a server's command on a free port, until it prints its address in the form of `ready`. */
  async start(command: string, ready = /ready at (\S+)\n/): Promise<Server> {
    const { child, output, ended } = this.launch(command, { PORT: String(await freePort()) });
    const url = await new Promise<string>((resolve, reject) => {
      child.stdout?.on("data", () => {
        const [, announced] = ready.exec(output.stdout) ?? [];
        if (announced) resolve(announced);
      });
      ended.then(() => reject(new Error(`${command} did not start:\n${output.stderr}`)), reject);
    });
    return {
      url,
      async stop() {
        signalGroup(child, "SIGINT");
        await ended;
        const complaints = output.stderr + complaintsIn(output.stdout).join("\n");
        assert(complaints === "", `Trailbook complained:\n${complaints}`);
      },
    };
  }

  /** Everything that npm installed, with the time of its last change. */
  installedFiles(): Set<string> {
    const modules = path.join(this.folder, "node_modules");
    const names = [".", ...readdirSync(modules, { recursive: true, encoding: "utf8" })];
    return new Set(names.map((name) => `${name} ${lstatSync(path.join(modules, name)).mtimeMs}`));
  }

  async stopEverything(): Promise<void> {
    for (const { child } of this.running) signalGroup(child, "SIGTERM");
    await Promise.allSettled([...this.running].map(({ ended }) => ended));
    await stopPostmaster(this.cluster);
  }
}
