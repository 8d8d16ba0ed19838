import { beforeEach, onTestFinished } from "vitest";
import { findOwnersScope as findScope } from "../../../access/alert-owner";
import { db, runtime } from "../../../db/runtime";
import { createTestDatabase } from "../../../db/testing/test-database";
import { afresh, as, Tenant } from "../../../forms/testing/tenant";
import { Sealer } from "../../integrity/sealer";
import { startReceiver } from "../../streams/testing/receiver";
import { deliverNotices } from "../deliver-notices";
import { AlertMatcher } from "../matcher";

export const addContacts = (org, ...names) =>
  org.write(() =>
    db.contact.createMany({ data: names.map((name) => ({ name, organizationId: org.id })) }),
  );

/** A database for one test file, and the means to make rules in it; call it at the top level. */
export async function createAlertTests() {
  const { owner, ownerUrl } = await createTestDatabase();
  const seal = () => new Sealer(owner, runtime().vault).drain();
  const newMatcher = () => new AlertMatcher(runtime().pool, findScope);

  beforeEach(async () => {
    Object.assign(runtime().options, { streamRanges: ["127.0.0.1"], smtp: undefined });
    await owner.query("delete from trailbook.alerts");
  });

  function send() {
    const { pool, secret, options } = runtime();
    return deliverNotices({
      ...options,
      pool,
      secret,
      allowedRanges: options.streamRanges,
      findScope,
    });
  }

  /** Each call remembers nothing of the last, as after a restart. */
  async function run() {
    await seal();
    await newMatcher().drain();
    await send();
  }

  async function addRule(viewer, values = {}) {
    const receiver = await startReceiver();
    onTestFinished(receiver.close);
    const { id, secret } = await as(viewer).create("alerts", {
      name: "New contacts",
      search: "event:contact.created",
      channel: "webhook",
      url: receiver.url,
      ...(typeof values === "function" ? values(receiver) : values),
    });
    const notices = () => receiver.requests.map(({ body }) => JSON.parse(body).data);
    const row = async () =>
      (await owner.query("select * from trailbook.alerts where id = $1", [id])).rows[0];
    return {
      id,
      secret,
      receiver,
      notices,
      row,
      counts: () => notices().map(({ count }) => count),
    };
  }

  async function setUp(values) {
    const org = await Tenant.create();
    return { org, ...(await addRule(org.admin, values)) };
  }

  async function makeOperator(viewer) {
    await owner.query("insert into trailbook_audit.operators values ($1)", [viewer.userId]);
    return afresh(viewer);
  }

  /** As if the quiet time after each burst had passed. */
  const endBursts = () => owner.query("delete from trailbook.alert_tallies");

  return { owner, ownerUrl, seal, newMatcher, send, run, addRule, setUp, makeOperator, endBursts };
}
