import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { Command } from "commander";
import { Refusal } from "../access/refusal";
import { QueryError } from "../audit/shared/query-error";
import { OperatorError } from "../operator-error";
import { PROJECT_ROOT } from "../project.js";
import { applyCommand } from "./apply";
import { DEFAULT_CONFIG_FILE } from "./config-file";
import { loadEnvFile } from "./env-file";
import { initCommand } from "./init";
import { attachCommands } from "./attach";
import { cleanupCommand } from "./cleanup";
import { dbUrlCommand } from "./db-url";
import { doctorCommand } from "./doctor";
import { eraseCommand } from "./erase";
import { keysCommand } from "./keys";
import { logCommand } from "./log";
import { redactCommand } from "./redact";
import { reindexCommand } from "./reindex";
import { startCommand } from "./start";
import { upgradeCommand } from "./upgrade";
import { storeCommand } from "./store";
import { usersCommand } from "./users";
import { verifyCommand } from "./verify";

const { version } = JSON.parse(readFileSync(path.join(PROJECT_ROOT, "package.json"), "utf8")) as {
  version: string;
};

const program = new Command("trailbook")
  .description("An audit trail for Next.js and Prisma applications")
  .version(version)
  .option("--data-dir <folder>", "where the database and secrets are kept (default: .trailbook)")
  .configureHelp({ showGlobalOptions: true });

// In an application's folder, the settings are in its .env.
program.hook("preAction", (_, command) => {
  const { config: file = DEFAULT_CONFIG_FILE } = command.opts<{ config?: string }>();
  if (command.name() !== "init" && !existsSync(file)) return;
  for (const folder of new Set([".", path.dirname(file)])) loadEnvFile(folder);
});

for (const register of [
  initCommand,
  applyCommand,
  startCommand,
  dbUrlCommand,
  usersCommand,
  keysCommand,
  attachCommands,
  doctorCommand,
  verifyCommand,
  cleanupCommand,
  eraseCommand,
  redactCommand,
  logCommand,
  reindexCommand,
  upgradeCommand,
  storeCommand,
]) {
  register(program);
}

try {
  await program.parseAsync();
} catch (error) {
  const isExpected = [OperatorError, Refusal, QueryError].some((kind) => error instanceof kind);
  console.error(isExpected ? (error as Error).message : error);
  process.exitCode = 1;
}
// Next leaves timers behind, so the process would not end by itself. Pipes are flushed first.
process.stdout.write("", () => process.stderr.write("", () => process.exit()));
