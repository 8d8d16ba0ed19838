import { expect } from "@playwright/test";
import { callAction } from "./http";

/** Makes a stream of every entry to `url`, as the user whose session this is. */
export async function createStream(session, url) {
  const values = { name: "SIEM", kind: "webhook", format: "json", url, sendsCheckpoints: false };
  expect(await callAction(session, "save", { resource: "log-streams", values })).toMatchObject({
    ok: true,
  });
}

export function receivedIds(receiver) {
  return receiver.accepted("entries").flatMap((data) => data.audit_logs.map(({ id }) => id));
}
