import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { createStreamTests, numbered } from "../testing/streams";
import { datadog } from "./datadog";

const { deliver, setUp } = await createStreamTests();

/** An intake with Datadog's documented limits. Like the real one, it loses some logs and still says 202. */
async function setUpIntake(values) {
  const stream = await setUp({ kind: "datadog", credential: "key-1", ...values });
  const logs = [];
  stream.receiver.answer = ({ path, headers, bytes }) => {
    if (path !== "/api/v2/logs") return 404;
    if (headers["dd-api-key"] !== "key-1") return headers["dd-api-key"] ? 403 : 401;
    const body = headers["content-encoding"] === "gzip" ? gunzipSync(bytes) : bytes;
    const sent = JSON.parse(body);
    if (body.length > 5_000_000 || sent.length > 1000) return 413;
    logs.push(...sent.filter((log) => Buffer.byteLength(JSON.stringify(log)) <= 1_000_000));
    return 202;
  };
  return { ...stream, logs };
}

test("each entry is a log with its sentence and its date", async () => {
  const { org, logs, add } = await setUpIntake();
  await add("Zoë");
  await deliver();
  const [entry] = await org.entries({ resource_type: ["contact"] });
  expect(logs).toMatchObject([
    { ddsource: "trailbook", message: entry.summary, date: entry.created_at, audit: entry },
  ]);
});

test("OCSF's status and severity stay out of the reserved attributes", async () => {
  const { logs, add } = await setUpIntake({ format: "ocsf" });
  await add("A");
  await deliver();
  expect(logs).toMatchObject([{ status: "info", audit: { class_uid: 3004 } }]);
  expect(Object.keys(logs[0]).sort().join()).toBe(
    "audit,date,ddsource,ddtags,message,service,status",
  );
});

test("a backlog arrives in order, with no request refused", async () => {
  const { receiver, logs, add } = await setUpIntake();
  await add(...numbered(1001));
  await deliver();
  expect(logs.map(({ audit }) => audit.resource_name)).toEqual(numbered(1001));
  expect(receiver.requests.filter(({ status }) => status !== 202)).toEqual([]);
});

test("an entry that Datadog would cut is shortened first", async () => {
  const { logs, addLarge, row } = await setUpIntake();
  await addLarge("Large", 1_100_000);
  await deliver();
  expect(logs).toMatchObject([{ audit: { resource_name: "Large", is_truncated: true } }]);
  expect((await row()).lastShortenedId).toBe(logs[0].audit.id);
});

test("an entry that is too old for Datadog goes without a date", () => {
  const hoursAgo = (hours) => new Date(Date.now() - hours * 3_600_000).toISOString();
  const items = [16, 18].map((hours) => ({ createdAt: hoursAgo(hours), value: {} }));
  const logs = JSON.parse(datadog.encode({ type: "entries", items }, "json"));
  expect(logs.map(({ date }) => date)).toEqual([items[0].createdAt, undefined]);
});

test("a wrong key is explained", async () => {
  const { run } = await setUpIntake({ credential: "key-2" });
  await expect(run("test")).rejects.toThrow("403: the API key is not valid for this site.");
});

test.each([
  [400, "refused"],
  [408, "failed"],
  [413, "too large"],
  [429, "failed"],
  [503, "failed"],
])("%i means %s", (status, outcome) => {
  expect(datadog.interpret({ status, headers: {}, body: "" }).outcome).toBe(outcome);
});

test.each([
  ["app.datadoghq.eu", "datadoghq.eu"],
  ["us3.datadoghq.com", "us3.datadoghq.com"],
  ["api.us2.ddog-gov.com", "us2.ddog-gov.com"],
])("%s is refused, and its intake is named", (host, site) => {
  const intake = `https://http-intake.logs.${site}`;
  expect(datadog.addressFault(new URL(`https://${host}`))).toContain(intake);
  expect(datadog.addressFault(new URL(intake))).toBeUndefined();
});
