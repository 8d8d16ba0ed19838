import { once } from "node:events";
import { buffer } from "node:stream/consumers";
import PostalMime from "postal-mime";
import { SMTPServer } from "smtp-server";
import { Webhook } from "standardwebhooks";
import { expect, onTestFinished, test } from "vitest";
import { diagnose } from "../../db/diagnose";
import { runtime } from "../../db/runtime";
import { trailMetrics } from "../../server/metrics/trail-metrics";
import { as, Tenant } from "../../forms/testing/tenant";
import { addContacts, createAlertTests } from "./testing/alerts";

const { owner, ownerUrl, run, addRule, setUp, endBursts } = await createAlertTests();

const HOSTILE =
  "<!channel> @everyone ``` *b* <https://evil.example|Open>\r\nBcc: eve@evil.example\u202e";
const retry = () =>
  owner.query("update trailbook.alert_notices set next_attempt_at = '2000-01-01'").then(run);

async function startMailServer() {
  const mails = [];
  const server = new SMTPServer({
    disabledCommands: ["STARTTLS"],
    disableReverseLookup: true,
    allowInsecureAuth: true,
    onAuth: ({ password }, _, done) =>
      done(password === "p@ss" ? null : new Error("No"), { user: "u" }),
    async onData(stream, { envelope }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      mails.push({ recipients, ...(await PostalMime.parse(await buffer(stream))) });
      done();
    },
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  const logInWith = (password) => {
    const url = `smtp://u:${password}@127.0.0.1:${server.server.address().port}`;
    runtime().options.smtp = { url, from: "audit@acme.example" };
  };
  logInWith("p%40ss");
  return { mails, logInWith };
}

test("a webhook is signed, and is the same message until it is accepted", async () => {
  const { org, receiver, secret, row } = await setUp();
  receiver.answer = () => 500;
  await addContacts(org, "Lena");
  await run().then(run);
  expect(receiver.requests).toHaveLength(1);
  expect((await row()).last_error).toBe("The receiver answered 500.");
  expect(await diagnose(ownerUrl, undefined, runtime().vault)).toContainEqual({
    name: "Alerts",
    problems: ["The alert New contacts could not send a notice. The receiver answered 500."],
  });
  expect(await (await trailMetrics(owner)).metrics()).toMatch(/^trailbook_failing_alerts 1$/m);

  receiver.answer = () => 200;
  await retry().then(retry);
  const [first, second, third] = receiver.requests;
  expect([second.headers["webhook-id"], third]).toEqual([first.headers["webhook-id"], undefined]);
  const { type, data } = new Webhook(secret).verify(second.body, second.headers);
  expect(type).toBe("alert.fired");
  const link = new URL(data.url);
  expect(link.origin + link.pathname).toBe("http://127.0.0.1:3000/settings/audit-logs");
  const linked = await org.entries({
    event: link.searchParams.getAll("event"),
    from: link.searchParams.get("from"),
  });
  expect(linked.map(({ id }) => id)).toEqual(data.entries.map(({ id }) => id));
  expect((await row()).last_error).toBeNull();
});

test("the secret follows a new address, and after a rotation both secrets sign", async () => {
  const { org, id, receiver, secret } = await setUp();
  await as(org.admin).save("alerts", id, { url: `${receiver.url}/moved` });
  const { reveal } = await as(org.admin).run("alerts", id, "rotate");
  await as(org.admin).run("alerts", id, "test");
  const [{ path, body, headers }] = receiver.requests;
  expect(path).toBe("/moved");
  for (const key of [secret, reveal.value])
    expect(new Webhook(key).verify(body, headers).type).toBe("alert.test");
});

test("the streams' rule on destinations holds when saving and when sending", async () => {
  const { org, receiver, row } = await setUp();
  runtime().options.streamRanges = [];
  for (const values of [
    { channel: "webhook", url: receiver.url },
    { channel: "slack", slackUrl: receiver.url },
  ])
    await expect(as(org.admin).create("alerts", { name: "A", ...values })).rejects.toThrow(
      "not a public address",
    );
  await addContacts(org, "A");
  await run();
  expect([receiver.requests, (await row()).last_error]).toEqual([
    [],
    expect.stringContaining("not a public"),
  ]);
});

test("in Slack's format users' text stays text, and the address stays secret", async () => {
  const { org, receiver, row } = await setUp(({ url }) => ({
    name: HOSTILE,
    channel: "slack",
    slackUrl: `${url}/canary`,
  }));
  await addContacts(org, HOSTILE);
  await run();
  const [{ path, body }] = receiver.requests;
  const { text, blocks } = JSON.parse(body);
  const [before, quoted, link, more] = text.split("```");
  expect([path, before, more]).toEqual(["/canary", "", undefined]);
  expect(quoted.trim().split("\n")).toHaveLength(2);
  expect(quoted).toContain("&lt;!channel&gt;");
  expect(quoted).not.toMatch(/[<>`\r\u202e]|@\w/);
  expect(link).toMatch(/^\n<http:\/\/127\.0\.0\.1:3000\/[^<>|]+\|Open the entries>$/);
  expect(
    blocks.filter((block) => block.text.text.includes("evil")).map((block) => block.text.type),
  ).toEqual(["plain_text", "plain_text"]);
  expect(JSON.stringify([await row(), await org.entries()])).not.toContain("canary");
});

test("an email is plain text, and users' text adds no header or line", async () => {
  const { mails, logInWith } = await startMailServer();
  const recipients = ["a@acme.example", "b@acme.example"];
  const { org, row } = await setUp({ name: HOSTILE, channel: "email", recipients });
  await addContacts(org, `Zoë ${HOSTILE}`);
  logInWith("wrong");
  await run();
  expect((await row()).last_error).toBe("The mail server did not take it (535).");
  logInWith("p%40ss");
  await retry();
  expect(mails).toMatchObject([{ recipients, from: { address: "audit@acme.example" } }]);
  const [{ subject, text, html, bcc }] = mails;
  expect([html, bcc]).toEqual([undefined, undefined]);
  expect(subject).toMatch(/^Alert: <!channel> .* Bcc: eve@evil.example +\(1 entry\)$/);
  expect(text.trim().split(/\r?\n/)).toEqual([
    expect.stringContaining("Setup created contact Zoë <!channel>"),
    "",
    "Open the entries:",
    expect.stringContaining("/settings/audit-logs?"),
  ]);
});

test("a receiver that is down holds up only its own rule, whose notices keep their order", async () => {
  const down = await setUp();
  const other = await addRule(down.org.admin);
  down.receiver.answer = () => 503;
  for (const name of ["First", "Second"])
    await addContacts(down.org, name).then(run).then(endBursts);
  expect(other.counts()).toEqual([1, 1]);
  down.receiver.requests.length = 0;
  down.receiver.answer = () => 200;
  await retry();
  expect(down.notices().map(({ entries }) => entries[0].summary.split(" ").at(-1))).toEqual([
    "First",
    "Second",
  ]);
});

test.each([
  [{ channel: "webhook" }, "The URL is required"],
  [{ channel: "slack", slackUrl: "hooks" }, "starts with https://"],
  [{ channel: "email", recipients: ["a@acme.example"] }, "TRAILBOOK_SMTP_URL"],
  [{ channel: "email", recipients: ["a@acme.example\r\nBcc: e@evil.example"] }, "name@example.com"],
  [{ search: "colour:red" }, 'no qualifier "colour:"'],
  [{ search: "created:7d" }, "Leave out created:"],
  [{ threshold: "1001" }, "from 1 to 1,000"],
])("%j is refused", async (values, words) => {
  const { admin } = await Tenant.create();
  await expect(as(admin).create("alerts", { name: "A", ...values })).rejects.toThrow(words);
});
