// What the server's own jobs send out.

import { serveBucket, KEYS } from "../../lib/audit/streams/testing/bucket";
import { startReceiver } from "../../lib/audit/streams/testing/receiver";
import { expect } from "../support/fixtures";
import { callAction } from "../support/http";
import { testWithServer } from "../support/own-server";

const PATIENCE = { timeout: 90_000 };

const test = testWithServer(({ ownerUrl, start }) =>
  start({
    DATABASE_URL: ownerUrl,
    TRAILBOOK_VERIFY_EVERY: "2",
    TRAILBOOK_STREAM_ALLOWED: "127.0.0.1",
    TRAILBOOK_PUBLIC_URL: "https://audit.example",
  }),
).extend({
  receiver: async ({}, provide) => {
    const receiver = await startReceiver();
    await provide(receiver);
    receiver.close();
  },
  save: ({ sessionOf, org }, provide) =>
    provide(async (resource, values) => {
      const result = await callAction(await sessionOf(org.admin.email), "save", {
        resource,
        values,
      });
      expect(result).toMatchObject({ ok: true });
    }),
});

// One worker, and so one server.
test.describe.configure({ mode: "default" });

test("an alert tells of a log that was deleted, and so cannot be sealed", async ({
  sql,
  org,
  receiver,
  save,
}) => {
  const search = "event:audit_log.check_failed";
  await save("alerts", { name: "Tampering", search, channel: "webhook", url: receiver.url });
  const ofLog = (table) => `trailbook_audit.${table} where organization_id = '${org.id}'`;
  await expect
    .poll(() =>
      sql(
        `select from ${ofLog("logs")} and checkpoint_size = (select count(*) from ${ofLog("entries")})`,
      ),
    )
    .toHaveLength(1);
  await sql(`select trailbook_audit.set_local('trailbook.amending', 'on');
    delete from ${ofLog("leaves")}; delete from ${ofLog("logs")}`);

  await expect.poll(() => receiver.requests.length, PATIENCE).toBe(1);
  expect(JSON.parse(receiver.requests[0].body).data).toMatchObject({
    entries: [{ summary: expect.stringContaining("checked the log, and found") }],
    url: expect.stringMatching(/^https:\/\/audit\.example\/settings\/audit-logs\?/),
  });
  expect(await sql(`select from ${ofLog("leaves")}`)).toEqual([]);
});

test("an archive that the server wrote verifies with its files and the key", async ({
  server,
  api,
  receiver,
  save,
}) => {
  const bucket = serveBucket(receiver);
  await save("log-streams", { name: "Archive", kind: "s3", url: `${receiver.url}/audit`, ...KEYS });
  await expect
    .poll(
      () =>
        receiver.requests.some(
          ({ path, status }) => path.endsWith(".checkpoint") && status === 200,
        ),
      PATIENCE,
    )
    .toBe(true);
  const key = (await (await api.get("/api/audit-logs/key")).text()).trim();
  const args = [
    "verify",
    "--archive",
    await bucket.saveTo(test.info().outputPath("archive")),
    "--key",
    key,
  ];
  expect(await server.installation.run(args)).toMatchObject({ status: 0, stderr: "" });
});
