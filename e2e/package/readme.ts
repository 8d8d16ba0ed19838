import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { PROJECT_ROOT } from "../../lib/server/build";

const section =
  readFileSync(path.join(PROJECT_ROOT, "README.md"), "utf8")
    .split(/^## /m)
    .find((text) => text.startsWith("Use it on your app\n")) ?? "";

const blocks = [...section.matchAll(/^```(\w+)\n(.+?)^```$/gms)];
assert.deepEqual(
  blocks.map(([, language]) => language),
  ["sql", "sh", "sh", "ts"],
  `The README's "Use it on your app" has other blocks than those that are run.`,
);
const [roles, serverCommands, appCommands, code] = blocks.map(([, , text]) => text);

/** Names a block's commands in their order, without their comments. */
function nameCommands(block: string, names: string[]): Record<string, string> {
  const commands = block
    .split("\n")
    .map((line) => line.replace(/(^|\s)#.*/, "").trim())
    .filter(Boolean);
  assert.equal(commands.length, names.length, "The README has other commands than those run.");
  return Object.fromEntries(names.map((name, index) => [name, commands[index]]));
}

/** The example in the README's "Use it on your app". */
export const readme = {
  roles,
  server: nameCommands(serverCommands, ["init", "install", "setUrl", "user", "attach", "start"]),
  app: nameCommands(appCommands, ["install", "setUrl"]),
  code,
};

/** Puts a real value where a command has an example. */
export function fillIn(command: string, example: RegExp, value: string): string {
  assert.match(command, example);
  return command.replace(example, () => `'${value.replaceAll("'", `'\\''`)}'`);
}
