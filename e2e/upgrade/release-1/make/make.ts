// Makes the fixtures in the folder above, with release 1's code and none of today's. See ../README.md.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHmac } from "node:crypto";
import { chmodSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { brotliCompressSync } from "node:zlib";

const CHECKOUT = path.resolve(process.argv[2]);
const OUT = path.dirname(import.meta.dirname);
const POSTGRES_15 = process.env.TRAILBOOK_TEST_POSTGRES_15 ?? "/usr/lib/postgresql/15/bin";
const STREAM_SECRET = `whsec_${Buffer.from("a secret for the fixtures").toString("base64")}`;
const head = execFileSync("git", ["-C", CHECKOUT, "rev-parse", "HEAD"], { encoding: "utf8" });
assert.match(head, /^25cf93c/, "The checkout must be at release 1.");

const load = (file) => import(path.join(CHECKOUT, `${file}.ts`));
const { request } = createRequire(`${CHECKOUT}/`)("@playwright/test");
const { Installation } = await load("e2e/support/installation");
const { callAction, trySignIn } = await load("e2e/support/http");
const { withConnection } = await load("lib/db/connect");
const { keptSecret } = await load("lib/db/data-folder");
const { createCluster } = await load("lib/db/embedded/create-cluster");
const { findLauncher } = await load("lib/db/embedded/launcher");
const { openEmbedded } = await load("lib/db/embedded/open-embedded");
const { startPostmaster } = await load("lib/db/embedded/postmaster");
const { freePort } = await load("lib/db/free-port");
const { startReceiver } = await load("lib/resources/streams/testing/receiver");
(await load("e2e/support/environment")).forgetSettings();

const query = (url, text) => withConnection(url, async (client) => (await client.query(text)).rows);
const context = (values) =>
  `select set_config('trailbook.context', '${JSON.stringify(values)}', true);`;

/** Version 18 comes without pg_dump, so the data folder gets a version 15, which release 1 joins. */
async function openPostgres15({ parent, dataDir, cluster }) {
  const program = (name) => path.join(POSTGRES_15, name);
  const launcher = { ...(await findLauncher()), program };
  const password = await keptSecret(dataDir, "database-password");
  for (const folder of [parent, dataDir]) chmodSync(folder, 0o755);
  await createCluster(launcher, cluster, password);
  const logFile = path.join(parent, "log");
  await startPostmaster(launcher, { cluster, port: await freePort(), logFile });
  return openEmbedded(dataDir);
}

/** The statement with which release 1 made the role that its server logs in as. */
function serverRole(ownerUrl, role) {
  const password = createHmac("sha256", new URL(ownerUrl).password).update(role).digest("hex");
  return `create role ${role} login password '${password}'`;
}

async function demo({ superuserUrl, run, start }) {
  const [email, password] = ["owner@acme.example", "trailbook-demo"];
  await start();
  // As if a period of 30 days had been set a week ago. The purge then keeps the fixture small.
  await query(
    superuserUrl,
    `delete from trailbook_audit.retention;
     insert into trailbook_audit.retention select id, 30 from trailbook.organizations`,
  );
  const [contact] = await query(
    superuserUrl,
    `select resource_id from trailbook_audit.entries
     where resource_type = 'contact' and action = 'deleted' order by created_at desc limit 1`,
  );
  await run("erase", "--record", `contact:${contact.resource_id}`, "--reason", "Request 114");
  const [team] = await query(superuserUrl, "select id from trailbook.teams where name = 'Support'");
  return {
    facts: { email, password, database: "trailbook" },
    roles: [serverRole(superuserUrl, "trailbook_app")],
    admins: [email, "admin@globex.example"],
    record: { resource_type: "team", resource_id: team.id },
    lastWrite: () =>
      query(superuserUrl, "update trailbook.teams set name = 'Care' where name = 'Service'"),
  };
}

async function application({ installation, superuserUrl, env, run, start }) {
  const [email, password] = ["admin@north.example", "a password from release 1"];
  const roles = [
    "create role shop_owner",
    "create role shop_app login password 'shop_app'",
    "create role shop_audit login password 'shop_audit' createrole in role shop_owner",
    "create database shop owner shop_owner",
  ];
  for (const statement of roles) await query(superuserUrl, statement);
  const urlOf = (role) =>
    Object.assign(new URL(superuserUrl), { username: role, password: role, pathname: "shop" }).href;
  const [ownerUrl, appUrl] = [urlOf("shop_audit"), urlOf("shop_app")];
  env.DATABASE_URL = ownerUrl;
  await query(ownerUrl, readFileSync(path.join(import.meta.dirname, "shop.sql"), "utf8"));
  for (const [id, name] of Object.entries({ north: "North", south: "South" })) {
    const user = ["--email", `admin@${id}.example`, "--org", name, "--org-id", id];
    const create = ["users", "create", ...user, "--password-stdin"];
    assert.equal((await installation.run(create, { env, input: password })).status, 0);
  }
  const choices = ["--secret", "door_code", "--ignore", "visits"];
  await run("attach", "public.customers", "--org", "North", ...choices);
  await run("attach", "public.orders", "public.order_lines", "--org-column", "shop_id");
  await run("attach", "billing.payments", "--org", "north", "--type", "payment");

  // Only the owner may set an entry's time, and only before anything is sealed.
  const created_at = new Date(Date.now() - 100 * 86_400_000);
  await query(
    ownerUrl,
    `${context({ actor_type: "system", user_name: "Import", organization_id: "north", created_at })}
     select trailbook_audit.set_retention(30);
     select trailbook_audit.place_hold('Disputed order', 'The bank has asked.', 'record', '101');
     insert into orders values (100, 'north', 'Kettle', 'paid', 3900), (101, 'north', 'Stove', 'paid', 52000)`,
  );
  await start();
  const clerk = context({ actor_type: "user", user_id: "7", user_name: "Clerk", ip: "192.0.2.7" });
  for (const statement of [
    `${clerk} insert into customers values (1, 'Corner Café', 'cafe@example.com', 'door-1111', 1),
       (2, 'Former Customer', 'former@example.com', 'door-2222', 1)`,
    `${clerk} insert into orders values (102, 'north', 'Teapot', 'paid', 2400, '{"gift": {"wrap": true}}'),
       (103, 'south', 'Cups', 'paid', 1800, null)`,
    `${clerk} update orders set status = 'shipped', extras = '{"gift": {"wrap": false}}' where id = 102`,
    "insert into order_lines values ('north', 102, 'tea:pot', 1), ('south', 103, 'cup', 6)",
    "insert into billing.payments values (1, 2025, 12345678901234567890.5, 'iban-1111'), (2, 2026, 24, null)",
    `${clerk} delete from customers where id = 2`,
  ])
    await query(appUrl, statement);
  await query(
    ownerUrl,
    "alter table customers rename door_code to entrance; alter table orders rename title to label",
  );
  await query(appUrl, `${clerk} update customers set entrance = 'door-3333', visits = 2`);
  await run("erase", "--record", "customers:2", "--org", "north", "--reason", "Request 114");
  return {
    facts: { email, password, database: "shop" },
    roles: [...roles, "set role shop_audit", serverRole(ownerUrl, "trailbook_app_shop")],
    admins: [email],
    record: { resource_type: "orders", resource_id: "102" },
    lastWrite: () => query(appUrl, "update order_lines set quantity = 2 where order_id = 102"),
  };
}

/** What release 1 answers about the entries until now. Later entries do not change these answers. */
async function recordAnswers(api, record) {
  const text = async (address) => {
    const response = await api.get(address);
    assert.equal(response.status(), 200, `${address}: ${await response.text()}`);
    return { address, type: response.headers()["content-type"], body: await response.text() };
  };
  const to = new Date().toISOString();
  const [all, one] = [new URLSearchParams({ to }), new URLSearchParams({ ...record, to })];
  const entries = [];
  for (let page = 1, pages = 1; page <= pages; page++) {
    const { body } = await text(`/api/audit-logs?${all}&limit=1000&page=${page}`);
    entries.push(...JSON.parse(body).audit_logs);
    pages = JSON.parse(body).total_pages;
  }
  const { id } = entries.find((entry) => entry.resource_id === record.resource_id);
  const evidence = {
    key: (await text("/api/audit-logs/key")).body,
    checkpoint: (await text("/api/audit-logs/checkpoint")).body,
    proof: (await text(`/api/audit-logs/${id}/proof`)).body,
    provenId: id,
  };
  const types = [record.resource_type, "audit_log", "customers", "legal_hold"];
  const bundled = types.map((type) => `resource_type=${type}`).join("&");
  evidence.bundle = (await text(`/api/audit-logs/export?format=bundle&${bundled}`)).body;
  const answers = [];
  for (const address of [
    `?${one}&limit=1`,
    `?entity_type=${record.resource_type}&entityId=${record.resource_id}&end_date=${to}&pageSize=5`,
    `?${all}&q=${record.resource_type === "team" ? "contractor" : "teapot"}&not_action=login&limit=5`,
    `/${id}`,
    `/facets?${all}&facet=action`,
    `/state?${new URLSearchParams({ ...record, at: to })}`,
    `/tail?${one}`,
    ...["", "&layout=changes", "&delimiter=;", "&format=jsonl", "&format=ocsf"].map(
      (choice) => `/export?${one}${choice}`,
    ),
  ])
    answers.push(await text(`/api/audit-logs${address}`));
  const openApi = JSON.parse((await text("/api/openapi.json")).body);
  return { to, entries, evidence, answers, openApi };
}

async function make(name, fill) {
  const [installation, other] = [new Installation(), new Installation()];
  const database = await openPostgres15(fill === demo ? installation : other);
  const receiver = await startReceiver();
  const env = { TRAILBOOK_STREAM_ALLOWED: "127.0.0.1" };
  let server;
  async function run(...args) {
    const { status, stdout, stderr } = await installation.run(args, { env });
    assert.equal(status, 0, stdout + stderr);
    console.log(stdout.trim());
    return stdout.trim();
  }
  try {
    const start = async () => (server = await installation.start([], { env }));
    const superuserUrl = database.ownerUrl;
    const made = await fill({ installation, superuserUrl, env, run, start });
    const client = (options) =>
      request.newContext({ baseURL: server.url, userAgent: "Fixture", ...options });
    assert.match(await run("cleanup"), /deleted [1-9]/);
    for (const email of made.admins) {
      const session = await client();
      assert.equal(await trySignIn(session, email, made.facts.password), undefined);
      const act = async (...call) => assert.ok((await callAction(session, ...call)).ok, call[0]);
      // So that the daily cleanup finds nothing, however late the fixture is opened.
      await act("setPeriod", { days: 36_500 });
      if (email !== made.facts.email) continue;
      const values = { name: "SIEM", kind: "webhook", format: "json", sendsCheckpoints: true };
      Object.assign(values, { url: receiver.url, credential: STREAM_SECRET });
      await act("save", { resource: "log-streams", values });
    }
    const apiKey = await run("keys", "create", "--user", made.facts.email);
    const api = await client({ extraHTTPHeaders: { Authorization: `Bearer ${apiKey}` } });
    const event = { action: "paid", resource_type: "invoice", resource_id: "7" };
    event.idempotency_key = "invoice-7";
    const sent = await (await api.post("/api/events", { data: { events: [event] } })).json();
    // Long enough for the sealer to note how far it has come.
    await sleep(12_000);
    const recorded = await recordAnswers(api, made.record);
    if (fill === demo) {
      const session = await client();
      await trySignIn(session, made.facts.email, made.facts.password);
      const csv = await (await session.get("/api/contacts/export")).text();
      recorded.contactsHeader = csv.split("\r\n")[0];
    }
    await sleep(4000);
    await server.stop();
    await run("verify");
    // The upgrade finds this one neither sealed nor streamed.
    await made.lastWrite();

    const url = Object.assign(new URL(superuserUrl), { pathname: made.facts.database }).href;
    const dump = execFileSync(path.join(POSTGRES_15, "pg_dump"), ["--inserts", url], {
      encoding: "utf8",
      maxBuffer: Infinity,
    }).replace(/^\\(un)?restrict .*\n/gm, "");
    const files = {};
    for (const folder of ["secrets", "vault"])
      for (const file of readdirSync(path.join(installation.dataDir, folder)))
        files[`${folder}/${file}`] = readFileSync(
          `${installation.dataDir}/${folder}/${file}`,
          "utf8",
        );
    const facts = { ...made.facts, apiKey, streamSecret: STREAM_SECRET, roles: made.roles, files };
    facts.sent = { event, id: sent.ids[0] };
    const write = (file, content) => writeFileSync(path.join(OUT, name, file), content);
    mkdirSync(path.join(OUT, name), { recursive: true });
    write("installation.json", `${JSON.stringify(facts, null, 2)}\n`);
    write("database.sql.br", brotliCompressSync(dump));
    write("answers.json.br", brotliCompressSync(JSON.stringify(recorded)));
  } finally {
    receiver.close();
    await database.close();
    await Promise.all([installation.remove(), other.remove()]);
  }
}

/** Every command that has no subcommands, with the flags that its help lists. */
function flagsUnder(command) {
  const cli = [path.join(CHECKOUT, "lib/cli/trailbook.js"), ...command, "--help"];
  const help = execFileSync(process.execPath, cli, { encoding: "utf8" });
  const subcommands = help.split("Commands:")[1]?.match(/(?<=^ {2})(?!help)[a-z-]+/gm);
  if (subcommands) return subcommands.flatMap((name) => flagsUnder([...command, name]));
  const options = help.split("Global Options:")[0];
  return [[command.join(" "), options.match(/(?<=^ {2})--[a-z-]+/gm) ?? []]];
}

await Promise.all([make("application", application), make("demo", demo)]);
const commands = JSON.stringify(Object.fromEntries(flagsUnder([])), null, 2);
writeFileSync(path.join(OUT, "commands.json"), `${commands}\n`);
process.exit();
