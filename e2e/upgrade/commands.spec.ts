// A script written for release 1's command line, run on release 1's data.

import { writeFile } from "node:fs/promises";
import path from "node:path";
import { expect, test } from "@playwright/test";
import { readFixture, restore } from "./restore";

const ATTACH = "--name heading --ignore views --secret pin --type note";
const USER = "--email new@west.example --org West --org-id west --name New --password-stdin";

/** Each group runs at once, after the one before it. A row is a line, its output and its status. */
const SCRIPT = [
  [
    [`users create ${USER}`, /^Organization id: west$/m],
    ["--version", /^\d+\.\d+\.\d+/],
    ["verify --bundle BUNDLE --key KEY", /^ok /],
    // Serving with hot reload takes long, so the port stops it once the flags have been read.
    ["start --dev --no-demo --host 127.0.0.1 --port none", /PORT/, 1],
  ],
  [
    ["db-url --data-dir DATA", /^postgresql:\/\/shop_audit:/],
    ["keys create --user new@west.example --name Script", /^tb_\S+\n$/],
    [`attach public.notes --org-column shop ${ATTACH}`, /Type: +note\n[^]*heading[^]*views[^]*pin/],
    ["attach billing.payments --org North", /Organization: +north/],
    ["cleanup --dry-run --org north", /would delete 0 entries/],
    ["erase --actor 7 --org north --dry-run", /would erase personal data in \d+ entries/],
  ],
  [
    ["detach public.notes", /notes/],
    ["erase --record customers:1 --org north --reason Asked", /: erased personal data in \d+/],
    ["reindex --org south", /index/],
    ["log accept-restore --org north", /is not behind/],
  ],
  [["log rotate-key", /^North \(north\): trailbook\/\w+\/north\+/m]],
  [
    ["verify --org north --checkpoint CHECKPOINT --key KEY", /^ok +North/],
    ["doctor", /^ok +Triggers/m],
  ],
  // Only a server upgrades the indexes unasked, so all of the above ran on the old ones.
  [["doctor", /^ok +Indexes\n.*Still to do: .*entries_by_resource/m]],
  [["upgrade", /^The trail is up to date/]],
  [["doctor", /^ok +Indexes\n(?! )/m]],
];

test("the script has every command and flag of release 1's help", () => {
  const lines = SCRIPT.flat().map(([line]) => `${line} `);
  const commands = Object.entries(JSON.parse(readFixture("commands.json")));
  expect(commands).toHaveLength(13);
  for (const [command, flags] of commands) {
    const words = lines.filter((line) => line.startsWith(`${command} `)).join("");
    expect(words.split(" ")).toEqual(expect.arrayContaining([...command.split(" "), ...flags]));
  }
});

test("release 1's commands and flags do what they did", async () => {
  test.slow();
  const old = await restore("application");
  try {
    await old.sql(
      `set role shop_owner;
       create table notes (id integer primary key, shop text, heading text, views integer, pin text)`,
    );
    const files = { DATA: old.installation.dataDir };
    for (const name of ["BUNDLE", "CHECKPOINT", "KEY"]) {
      files[name] = path.join(old.installation.parent, name);
      await writeFile(files[name], old.recorded.evidence[name.toLowerCase()]);
    }
    async function check([line, output, expectedStatus = 0]) {
      const args = line.split(" ").map((word) => files[word] ?? word);
      const input = args.includes("--password-stdin") ? "a long enough password" : "";
      const { status, stdout, stderr } = await old.run(args, input);
      expect.soft(status, `${line}\n${stderr}`).toBe(expectedStatus);
      expect.soft(status === 0 ? stdout : stderr, line).toMatch(output);
    }
    for (const group of SCRIPT) await Promise.all(group.map(check));
  } finally {
    await old.remove();
  }
});
