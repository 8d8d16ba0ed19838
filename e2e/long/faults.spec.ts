import { setTimeout as sleep } from "node:timers/promises";
import { startReceiver } from "../../lib/audit/streams/testing/receiver";
import { expect, test as base } from "../support/fixtures";
import { callAction } from "../support/http";
import { Installation } from "../support/installation";
import { createStream, receivedIds } from "../support/streams";
import { startProxy } from "../support/tcp-proxy";

const env = { TRAILBOOK_STREAM_ALLOWED: "127.0.0.1" };
const TEST_MS = 600_000;
const MAX_ATTEMPTS = 20_000;
const WRITERS_OF_EACH_KIND = 2;
const ACKS_BETWEEN_FAULTS = 5;
// A stream whose sender was killed rests until its lease has run out.
const PATIENCE = { timeout: 150_000 };

// The app must be the only process that holds the database, or its recovery would not be its own.
const test = base.extend({
  server: [
    async ({}, provide) => {
      const installation = new Installation();
      try {
        const app = await installation.start(["--no-demo"], { env });
        const ownerUrl = await installation.withDatabase((url) => url);
        await provide({ url: app.url, ownerUrl, installation, app });
      } finally {
        await installation.remove();
      }
    },
    { scope: "worker", timeout: 180_000 },
  ],
});

/** Repeats `write` with a new mark each time. It resolves to whether the change was acknowledged. */
function startWriter(name, write, stop) {
  const writer = { acknowledged: [], failures: 0 };
  async function run() {
    for (let n = 0; n < MAX_ATTEMPTS && !stop.aborted; n++) {
      const mark = `${name} ${n}`;
      const isAcknowledged = await write(mark).catch(() => false);
      if (isAcknowledged) writer.acknowledged.push(mark);
      else writer.failures += 1;
      await sleep(isAcknowledged ? 0 : 100);
    }
  }
  return Object.assign(writer, { ended: run() });
}

test("nothing is lost or invented when the app, the database, connections and a receiver fail", async ({
  server: { installation, app, ...server },
  org,
  api,
  sessionOf,
  sql,
}) => {
  test.setTimeout(TEST_MS);
  const session = await sessionOf(org.admin.email);
  const receiver = await startReceiver();
  const toReceiver = await startProxy(receiver.url);
  await createStream(session, toReceiver.url);
  const [{ began }] = await sql("select now() as began");

  const save = async (values, id) =>
    (await callAction(session, "save", { resource: "contacts", id, values })).ok;
  async function sendEvent(mark) {
    const events = [
      { action: "paid", resource_type: "invoice", resource_id: 1, resource_name: mark },
    ];
    return (await api.post("/api/events", { data: { events } })).status() === 201;
  }
  const contested = await org.add("contact", { name: "Contested", company: "At first" });
  const kinds = {
    create: (name) => save({ name }),
    update: (company) => save({ company }, contested.id),
    event: sendEvent,
  };
  const finish = new AbortController();
  const stop = AbortSignal.any([finish.signal, AbortSignal.timeout(TEST_MS)]);
  const writers = Object.entries(kinds).flatMap(([kind, write]) =>
    Array.from({ length: WRITERS_OF_EACH_KIND }, (_, n) =>
      startWriter(`${kind} ${n}`, write, stop),
    ),
  );

  async function everyWriterGoesOn() {
    const goals = writers.map(({ acknowledged }) => acknowledged.length + ACKS_BETWEEN_FAULTS);
    await expect
      .poll(
        () => writers.filter(({ acknowledged }, n) => acknowledged.length < goals[n]).length,
        PATIENCE,
      )
      .toBe(0);
  }
  const OTHER_CLIENTS =
    "from pg_stat_activity where backend_type = 'client backend' and pid <> pg_backend_pid()";
  const faults = {
    async "connections are dropped"() {
      for (let round = 0; round < 5; round++) {
        await sql(`select pg_terminate_backend(pid) ${OTHER_CLIENTS} and (usename <> user or $1)`, [
          round === 4,
        ]);
        await sleep(200);
      }
    },
    async "the receiver stops"() {
      await expect.poll(() => receivedIds(receiver).length, PATIENCE).toBeGreaterThan(0);
      toReceiver.cut();
      await expect
        .poll(
          () => sql("select from trailbook.log_streams where last_error ~ 'ECONNREFUSED'"),
          PATIENCE,
        )
        .toHaveLength(1);
      await toReceiver.restore();
    },
    async "the app is killed"() {
      await app.stop("SIGKILL");
      app = await installation.start(["--no-demo"], { env, port: app.port });
    },
    async "PostgreSQL is killed"() {
      const killed = await installation.postgres();
      process.kill(killed.pid, "SIGKILL");
      await expect
        .poll(() => installation.postgres(), PATIENCE)
        .toEqual({ pid: expect.not.closeTo(killed.pid), port: killed.port, status: "ready" });
    },
    async "one of its backends is killed"() {
      const [{ pid }] = await sql(
        `select pid ${OTHER_CLIENTS} and application_name = 'trailbook-lease'`,
      );
      process.kill(pid, "SIGKILL");
    },
  };
  try {
    await everyWriterGoesOn();
    for (const [name, fault] of Object.entries(faults))
      await test.step(name, () => fault().then(everyWriterGoesOn));
    finish.abort();
    await Promise.all(writers.map(({ ended }) => ended));
    expect(
      writers.filter(({ failures }) => failures === 0),
      "the faults reached every writer",
    ).toEqual([]);

    const entries = await sql(
      `select id, action, resource_id, resource_name, changes from trailbook_audit.entries
       where created_at > $1 order by created_at, id`,
      [began],
    );
    const having = (action) => entries.filter((entry) => entry.action === action);
    const updates = having("updated").map(({ changes: [change] }) => change);

    await test.step("each acknowledged change has exactly one entry", () => {
      const marks = [
        ...[...having("created"), ...having("paid")].map((entry) => entry.resource_name),
        ...updates.map((change) => change.new_value),
      ];
      expect(new Set(marks).size).toBe(marks.length);
      expect(
        writers.flatMap(({ acknowledged }) => acknowledged).filter((mark) => !marks.includes(mark)),
      ).toEqual([]);
    });

    await test.step("no entry lacks its change, and no change its entry", async () => {
      const contacts = await sql("select id, company from trailbook.contacts");
      expect(
        having("created")
          .map((entry) => entry.resource_id)
          .sort(),
      ).toEqual(contacts.map(({ id }) => id).sort());
      const { company } = contacts.find(({ id }) => id === contested.id);
      expect([...updates.map((change) => change.old_value), company]).toEqual([
        "At first",
        ...updates.map((change) => change.new_value),
      ]);
    });

    await test.step("the receiver has everything", () =>
      expect
        .poll(() => {
          const received = new Set(receivedIds(receiver));
          return entries.filter(({ id }) => !received.has(id)).length;
        }, PATIENCE)
        .toBe(0));

    const [{ count }] = await sql("select count(*)::int from trailbook_audit.entries");
    expect(await installation.run(["verify"])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(`: ${count.toLocaleString("en")} entries`),
    });
    expect(await installation.withDatabase((url) => url)).toBe(server.ownerUrl);
    expect(app.logs().filter(({ level }) => level === "error")).toEqual([]);
  } finally {
    finish.abort();
    toReceiver.cut();
    receiver.close();
  }
});
