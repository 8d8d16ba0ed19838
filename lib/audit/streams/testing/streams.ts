import { beforeEach, onTestFinished } from "vitest";
import { ownerFault } from "../../../access/stream-owner";
import { diagnose } from "../../../db/diagnose";
import { db, runtime } from "../../../db/runtime";
import { createTestDatabase } from "../../../db/testing/test-database";
import { as, Tenant } from "../../../forms/testing/tenant";
import { Sealer } from "../../integrity/sealer";
import { StreamDispatcher } from "../dispatcher";
import { startReceiver } from "./receiver";

export const numbered = (length) => Array.from({ length }, (_, n) => `c${n}`);
export const DUE = { nextAttemptAt: new Date(0) };

/** A database for one test file, and the means to make streams in it; call it at the top level. */
export async function createStreamTests() {
  const { owner, ownerUrl } = await createTestDatabase();
  const sealer = new Sealer(owner, runtime().vault);

  beforeEach(async () => {
    runtime().options.streamRanges = ["127.0.0.1"];
    await owner.query("delete from trailbook.log_streams");
  });

  function newDispatcher(stop = new AbortController().signal) {
    const { pool, secret, options, vault } = runtime();
    return new StreamDispatcher({
      pool,
      secret,
      vault,
      allowedRanges: options.streamRanges,
      ownerFault,
      stop,
    });
  }

  /** Each call is a dispatcher that remembers nothing, as after a restart. */
  async function deliver(stop) {
    await sealer.drain();
    const dispatcher = newDispatcher(stop);
    await dispatcher.dispatch();
    await dispatcher.idle();
  }

  /** `values` may be a function of the receiver's address. */
  async function setUp(values = {}) {
    const receiver = await startReceiver();
    onTestFinished(receiver.close);
    const org = await Tenant.create();
    const admin = as(org.admin);
    const { id, secret } = await admin.create("log-streams", {
      name: "SIEM",
      url: receiver.url,
      filter: "type:contact",
      sendsCheckpoints: false,
      ...(typeof values === "function" ? values(receiver.url) : values),
    });
    return {
      id,
      receiver,
      org,
      secret,
      run: (command, input) => admin.run("log-streams", id, command, input),
      save: (changes) => admin.save("log-streams", id, changes),
      row: () => org.write(() => db.logStream.findUniqueOrThrow({ where: { id } })),
      set: (data) => org.change("logStream", id, data),
      /** Ends the wait for the next try. */
      retry: () => org.change("logStream", id, DUE).then(() => deliver()),
      /** An event of the type `contact` whose details have about this many bytes. */
      addLarge: (name, bytes) => {
        const details = Object.fromEntries(
          numbered(Math.ceil(bytes / 400)).map((key) => [key, "a b ".repeat(100)]),
        );
        const event = {
          action: "noted",
          module: "contacts",
          resourceType: "contact",
          resourceId: name,
          resourceName: name,
          details,
        };
        return org.write(() => db.$recordEvent(event));
      },
      add: (...names) =>
        org.write(() =>
          db.contact.createMany({ data: names.map((name) => ({ name, organizationId: org.id })) }),
        ),
    };
  }

  async function doctorSays() {
    const checks = await diagnose(ownerUrl, undefined, runtime().vault);
    return checks.find(({ name }) => name === "Streams").problems;
  }

  return { owner, ownerUrl, sealer, newDispatcher, deliver, setUp, doctorSays };
}
