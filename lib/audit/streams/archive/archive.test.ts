import { expect, test } from "vitest";
import { runtime } from "../../../db/runtime";
import { as } from "../../../forms/testing/tenant";
import { inPoolTransaction } from "../../shared/in-transaction";
import { erase } from "../../retention/erase";
import { s3 } from "../destinations/s3";
import { downloadBucket, createArchiveTests, findingsIn, keyOf } from "../testing/archives";
import { KEYS } from "../testing/bucket";
import { numbered } from "../testing/streams";
import { tenantFolder } from "./tenant-folder";

const { owner, sealer, deliver, setUp } = await createArchiveTests();

const tamper = (text, values) =>
  inPoolTransaction(owner, async (client) => {
    await client.query("select trailbook_audit.set_local('trailbook.amending', 'on')");
    await client.query(text, values);
  });

test("a file and its checkpoint are written under the prefix, the tenant and the day", async () => {
  const { id, org, bucket, archive, findings } = await setUp({ path: "/audit/a+b (é)/" });
  await archive("Zoë", "B");
  const [[head, { entry }]] = bucket.files();
  const name = `a+b (é)/${org.id}/${entry.created_at.slice(0, 10)}/${id}_1_`;
  expect(bucket.keys().map((key) => key.replace(/\d{12}-\d{12}/, ""))).toEqual([
    `${name}.jsonl.gz`,
    `${name}.checkpoint`,
  ]);
  expect(bucket.versions[1].bytes.toString()).toBe(head.checkpoint);
  expect(bucket.names()).toEqual([["Zoë", "B"]]);
  expect(await findings()).toEqual([]);
});

test("Object Lock covers both, and a test for only a day", async () => {
  const { bucket, archive, run } = await setUp({ lockMode: "compliance", lockDays: "400" });
  await archive("A");
  await run("test");
  expect(bucket.versions).toMatchObject(
    [400, 400, 1].map((days) => ({ mode: "COMPLIANCE", days })),
  );
});

test("an archive that has caught up waits before its next file", async () => {
  const { bucket, add, archive } = await setUp();
  await archive("A");
  await add("B");
  await deliver();
  await archive("C");
  expect(bucket.names()).toEqual([["A"], ["B", "C"]]);
});

test("a backlog is cut where the day changes, and is written without waiting", async () => {
  const { org, bucket, add, findings } = await setUp();
  await add(...numbered(260), "Tomorrow");
  await tamper(
    `update trailbook_audit.entries set created_at = now() + interval '1 day'
     where organization_id = $1 and resource_name = 'Tomorrow'`,
    [org.id],
  );
  await deliver();
  expect(bucket.names()).toEqual([numbered(260), ["Tomorrow"]]);
  expect(new Set(bucket.keys().map((key) => key.split("/")[1])).size).toBe(2);
  expect(await findings()).toEqual([]);
});

test("a lost reply makes no second version, though new entries, an erasure and an edit came since", async () => {
  const { org, receiver, bucket, archive, save, row, findings } = await setUp({ filter: "" });
  const bo = await org.addUser("Bo Forgotten");
  receiver.answer = (request) => bucket.answer(request) && { hangsUp: true };
  await archive("A");
  expect((await row()).failures).toBe(1);
  const [first] = bucket.versions;

  receiver.answer = bucket.answer;
  await org.write(() => erase(owner, runtime().vault, { subject: { id: bo.userId } }));
  await save({ credential: KEYS.credential });
  await archive("B");
  const retry = receiver.requests[1];
  expect([retry.status, retry.bytes.equals(first.bytes)]).toEqual([412, false]);
  expect(bucket.versions).toHaveLength(4);
  expect(
    bucket
      .names()
      .flat()
      .filter((name) => name === "A"),
  ).toEqual(["A"]);
  expect(await findings()).toEqual([]);
});

test("a replay adds what came before the archive and what was deleted, and nothing else", async () => {
  const { org, bucket, archive, run, set, findings } = await setUp({ filter: "" });
  await sealer.drain();
  await set({ position: 2 });
  await archive("A");
  const bo = await org.addUser("Bo Forgotten");
  for (const name of ["B", "C"]) await archive(name);
  const keys = bucket.keys();
  const [deleted] = bucket.versions.splice(2, 1);
  await org.write(() => erase(owner, runtime().vault, { subject: { id: bo.userId } }));
  await run("replay", { from: "" });
  await deliver();
  expect(bucket.keys().slice(5, 8)).toEqual([
    expect.stringMatching(/_0{12}-0{11}1\.jsonl\.gz$/),
    expect.stringMatching(/_0{12}-0{11}1\.checkpoint$/),
    deleted.key,
  ]);
  // The last two are of the erasure and the replay themselves.
  expect(bucket.versions).toHaveLength(keys.length + 4);
  expect(JSON.stringify(bucket.files())).toContain("[erased]");
  expect(await findings()).toEqual([]);
});

test("a filter that matches nothing leaves no gap", async () => {
  const { org, bucket, archive, retry, findings } = await setUp();
  await archive("A");
  await org.addTeam("No match");
  await retry();
  await archive("B");
  expect(bucket.names()).toEqual([["A"], [], ["B"]]);
  expect(await findings()).toEqual([]);
});

test("two streams can share a bucket", async () => {
  const { org, receiver, bucket, archive, findings } = await setUp();
  await as(org.admin).create("log-streams", {
    ...{ name: "Second", kind: "s3", url: `${receiver.url}/audit`, filter: "type:contact" },
    ...KEYS,
  });
  await archive("A");
  expect(bucket.names()).toEqual([["A"], ["A"]]);
  expect(await findings()).toEqual([]);
});

test.each([
  ["purged", "entry_id", []],
  ["deleted by hand", "null", [expect.stringContaining("no purge accounts for")]],
])("an entry that was %s before it was archived", async (_, purgedBy, expected) => {
  const { org, add, findings } = await setUp({ filter: "" });
  await add("Gone", "B");
  await sealer.drain();
  const [{ id }] = await org.entries({ resource_type: ["contact"] });
  await tamper("delete from trailbook_audit.entries where id = $1", [id]);
  await tamper(`update trailbook_audit.leaves set purged_by = ${purgedBy} where entry_id = $1`, [
    id,
  ]);
  await deliver();
  expect(await findings()).toEqual(expected);
});

test("a tree that was edited in the database is not signed", async () => {
  const { org, bucket, add, row } = await setUp();
  await add("A");
  await sealer.drain();
  await tamper("update trailbook_audit.leaves set hash = sha256(hash) where organization_id = $1", [
    org.id,
  ]);
  await deliver();
  expect(bucket.versions).toEqual([]);
  expect((await row()).lastError).toContain("does not match its checkpoint");
});

test("after a rotation and a restore, the archive needs each key", async () => {
  const { org, bucket, archive, retry } = await setUp();
  await archive("A");
  const keys = [await keyOf(org.id)];
  await runtime().vault.rotateKey();
  const { rows } = await owner.query(
    "select to_jsonb(logs) as log from trailbook_audit.logs where organization_id = $1",
    [org.id],
  );
  await archive("Lost");
  keys.push(await keyOf(org.id));
  const ofOrg = "where organization_id = $1";
  await tamper(`delete from trailbook_audit.entries ${ofOrg} and resource_name = 'Lost'`, [org.id]);
  await tamper(`delete from trailbook_audit.leaves ${ofOrg} and position >= $2`, [
    org.id,
    rows[0].log.size,
  ]);
  await tamper(`delete from trailbook_audit.logs ${ofOrg}`, [org.id]);
  await tamper(
    "insert into trailbook_audit.logs select * from jsonb_populate_record(null::trailbook_audit.logs, $1)",
    [rows[0].log],
  );
  await sealer.acceptRestore(org.id, async () => {});
  await archive("New");
  await retry();
  expect(bucket.names()).toEqual([["A"], ["Lost"], ["A", "New"]]);
  const folder = await downloadBucket(bucket);
  expect(await findingsIn(folder, keys)).toEqual([expect.stringContaining("not signed by a key")]);
  expect(await findingsIn(folder, [...keys, await keyOf(org.id, 2)])).toEqual([]);
});

test.each([
  [{ credential: "wrong" }, {}, "403 SignatureDoesNotMatch: check the secret access key."],
  [{ accessKeyId: "AKIAOTHER" }, {}, "403 InvalidAccessKeyId: it does not know the access key ID."],
  [{ region: "eu-west-1" }, {}, "400 AuthorizationHeaderMalformed: check the region."],
  [{ path: "/other" }, {}, "404 NoSuchBucket: there is no such bucket."],
  [
    { lockMode: "governance", lockDays: "1" },
    { hasLock: false },
    "400 InvalidRequest: check that the bucket has Object Lock on.",
  ],
])("a refusal is put in plain words (%#)", async (values, ofBucket, words) => {
  const { bucket, archive, row } = await setUp(values);
  Object.assign(bucket, ofBucket);
  await archive("A");
  expect(await row()).toMatchObject({
    lastError: `The storage answered ${words}`,
    deliveredAt: null,
  });
});

test("a test finds storage that would overwrite, and a server that is not S3", async () => {
  const { receiver, bucket, run } = await setUp();
  bucket.isConditional = false;
  await expect(run("test")).rejects.toThrow("ignores If-None-Match");
  receiver.answer = () => 200;
  await expect(run("test")).rejects.toThrow("did not answer as S3 does");
});

test("the rule on destinations holds for a bucket", async () => {
  const { receiver, archive, row } = await setUp();
  runtime().options.streamRanges = [];
  await archive("A");
  expect(receiver.requests).toEqual([]);
  expect((await row()).lastError).toMatch(/not a public address/);
});

test.each([
  [{ path: "" }, "bucket's name"],
  [{ path: "/audit?x=1" }, "no ?"],
  [{ path: "/audit/100%" }, "%25"],
  [{ region: "eu west" }, "a region such as"],
  [{ accessKeyId: "" }, "access key ID"],
  [{ credential: "" }, "secret access key"],
  [{ lockMode: "compliance" }, "how many days"],
])("the form refuses %o", async (values, words) => {
  await expect(setUp(values)).rejects.toThrow(words);
});

test.each([
  ["https://s3-logs.s3.eu-west-1.amazonaws.com", true],
  ["https://s3.eu-west-1.amazonaws.com/logs", true],
  ["https://s3.eu-west-1.amazonaws.com", false],
])("%s names a bucket: %s", (url, isBucket) => {
  expect(s3.addressFault(new URL(url)) === undefined).toBe(isBucket);
});

test("every tenant has a folder of its own, with a safe name", () => {
  const long = "é".repeat(200);
  const ids = ["org_1", "..", "a/b", "a=2Fb", "a b", "🦊", "", long, `${long}x`];
  const folders = ids.map(tenantFolder);
  expect(folders.slice(0, 3)).toEqual(["org_1", "=2E=2E", "a=2Fb"]);
  expect(new Set(folders).size).toBe(ids.length);
  for (const folder of folders) expect(folder).toMatch(/^[\w=-]{1,100}$/);
});
