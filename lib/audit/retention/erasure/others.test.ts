import { expect, test } from "vitest";
import { withIntent } from "../../../../packages/prisma/src/context";
import { recordEvents } from "../../capture/events/record-events";
import { createSealedTrail, daysAgo } from "../../integrity/testing/sealed-trail";

const { owner, seal, newOrg } = await createSealedTrail();

/** Records each event a day after the last, erases the client 1, and returns what is left of the rest. */
async function afterErasure(...events) {
  const org = await newOrg();
  for (const [index, { reason, ...event }] of events.entries()) {
    const body = JSON.stringify({ events: [{ action: "updated", ...event }] });
    const record = () => withIntent({ reason }, () => recordEvents(owner, body));
    await org.as(record, { at: daysAgo(20 - index) });
  }
  await seal();
  const read = async () => JSON.stringify(await org.entries("resource_type=payment"));
  expect(await read()).not.toContain('"reason":null');
  await org.erase({ type: "client", id: "1" });
  await seal();
  expect(await org.findings()).toEqual([]);
  expect(await org.entries("resource_type=client&resource_id=1")).toContainEqual(
    expect.objectContaining({ resource_name: "[erased]" }),
  );
  return read();
}

const changes = (values) =>
  Object.entries(values).map(([field, value]) =>
    Array.isArray(value)
      ? { field, old_value: value[0], new_value: value[1] }
      : { field, new_value: value },
  );
const client = (resource_name, values = {}, resource_id = "1") => ({
  resource_type: "client",
  resource_id,
  resource_name,
  changes: changes(values),
});
const payment = (reason, values = {}) => ({
  resource_type: "payment",
  resource_id: "9",
  reason,
  changes: changes(values),
});
const ANN = client("Ann Lee", { email: "ann@x.example", phone: "555 0199" });
const BOSS = "boss@x.example";

test.each([
  ["a former name that is a word", "Refund of 9000", [client("Refund"), null, ANN]],
  ["a present name that is a word", "Refund of 9000", [client("Refund"), null]],
  ["a former name that is a phrase", "Wire Transfer", [client("Wire Transfer"), null, ANN]],
  ["a name planted later", "Paid to Bob Roe", [ANN, null, client("Bob Roe")]],
  ["a name that is words in lower case", "we will call", [client("Will Call"), null]],
  ["a manager's address", BOSS, [client("Ann Lee", { manager_email: BOSS }), null]],
  ["an address inside JSON", BOSS, [client("Ann Lee", { "extra.boss.email": BOSS }), null]],
  ["an address planted later", BOSS, [ANN, null, client("Ann Lee", { email: BOSS })]],
  [
    "an address planted and taken back",
    BOSS,
    [
      client("Ann Lee", { email: ["ann@x.example", BOSS] }),
      null,
      client("Ann Lee", { email: [BOSS, "ann@x.example"] }),
    ],
  ],
  ["a shared number", "555 0199", [ANN, client("Bo Lee", { phone: "555 0199" }, "2"), null]],
  [
    "an actor's address",
    "ann@x.example",
    [ANN, { ...payment("Seen"), user_id: "u", user_email: "ann@x.example" }, null],
  ],
  ["a whole domain", BOSS, [client("Ann Lee", { email: "@x.example" }), null]],
  ["a longer address", "jo+ann@x.example or ann@x.example.org", [ANN, null]],
  ["a longer name", "Ann Lee-Smith and Joann Lee", [ANN, null]],
  ["a longer number", "555 0199 22", [ANN, null]],
  ["an amount", "Paid 900000", [client("Ann Lee", { phone: "900000" }), null]],
])("%s costs another record nothing", async (_, reason, events) => {
  const left = await afterErasure(...events.map((event) => event ?? payment(reason)));
  expect(left).toContain(`"reason":"${reason}"`);
});

test.each(["Asked by Ann Lee.", "To <ANN@x.example>", "Rang 555 0199", "?q=%22ann%40x.example%22"])(
  "what is theirs goes: %s",
  async (reason) => expect(await afterErasure(ANN, payment(reason))).toContain('"reason":null'),
);

test("only the value that has their address goes, and the rest of the entry stays", async () => {
  const left = await afterErasure(
    ANN,
    payment("Refund", { notify: "ann@x.example", amount: 9123, approver: BOSS }),
  );
  expect(left).not.toContain("ann@");
  for (const kept of ['"Refund"', '"new_value":9123', BOSS]) expect(left).toContain(kept);
});
