import { execFile } from "node:child_process";
import path from "node:path";
import { expect, test } from "@playwright/test";
import { PROJECT_ROOT } from "../../lib/project.js";
import { restore } from "./restore";

const PROGRAM = path.join(import.meta.dirname, "program");
const TSC = "node_modules/typescript/bin/tsc";

function node(...args) {
  const options = { cwd: PROJECT_ROOT, env: { ...process.env, CHECKPOINT_DISABLE: "1" } };
  return new Promise((resolve, reject) =>
    execFile(process.execPath, args, options, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    ),
  );
}

test("a program written against release 1's imports compiles, runs and is recorded", async () => {
  test.slow();
  const schema = path.join(PROGRAM, "schema.prisma");
  await Promise.all([
    // Builds `trailbook/prisma`. The program is inside that package, so it finds it by name.
    node("lib/cli/run-script.js", "packages/prisma/build.ts"),
    node("node_modules/prisma/build/index.js", "generate", "--schema", schema),
  ]);
  await node(TSC, "--project", PROGRAM);

  const old = await restore("application");
  try {
    // Release 1 needs these for `$recordEvent`. They must outlast the upgrade, which `verify` makes.
    await old.sql(
      `grant usage on schema trailbook_audit to shop_app;
       grant execute on function trailbook_audit.record_event to shop_app`,
      "shop_audit",
    );
    expect(await old.run(["verify"])).toMatchObject({ status: 0 });
    const seen = await node(path.join(PROGRAM, "generated/out/main.js"), old.urlOf("shop_app"));
    expect(JSON.parse(seen)).toEqual({
      confined: ["north"],
      across: ["north", "south"],
      otherTenant: "refused",
    });

    const context = {
      organization_id: "north",
      resource_id: "200",
      actor_type: "user",
      user_id: "7",
      user_name: "Clerk",
      user_email: "clerk@north.example",
      user_role: "sales",
      impersonator_id: "1",
      impersonator_name: "Support",
      database_role: "shop_app",
      details: { till: 4 },
      ip: "192.0.2.7",
      user_agent: "Till",
      session_id: "shift-1",
      country: "NO",
      region: "Troms",
      city: "Tromsø",
    };
    expect(
      await old.sql(
        "select * from trailbook_audit.entries where request_id = 'program' order by id",
      ),
    ).toMatchObject(
      [
        { action: "created", resource_type: "orders", resource_name: "Vase" },
        {
          action: "updated",
          changes: [{ field: "total_cents", old_value: 3000, new_value: 2500 }],
        },
        { action: "refunded", reason: "Arrived broken", approval_status: "approved" },
        {
          action: "printed",
          module: "shipping",
          resource_type: "label",
          resource_name: "Return label",
          workspace_id: "depot",
          details: { till: 4, copies: 2 },
        },
        { action: "deleted" },
      ].map((entry) => ({ ...context, ...entry })),
    );
  } finally {
    await old.remove();
  }
});
