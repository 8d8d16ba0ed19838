import { inspect } from "node:util";
import { expect, test, vi } from "vitest";
import { Trailbook } from "@/packages/prisma/src";
import { createApplication, serve } from "./testing/application";

const { key, trailbook, seal, sql } = await createApplication();
const event = { action: "printed", resource_type: "label", resource_id: 2n ** 60n };
const through = (fetch, retries) =>
  new Trailbook({ url: "http://localhost/", key, fetch, retries });

test("pages through every entry", async () => {
  const query = {
    organization_id: [7, 8],
    resource_type: ["orders", "companies"],
    from: new Date(0),
  };
  const paged = [];
  for await (const entry of trailbook.entries({ ...query, limit: 2 })) paged.push(entry);
  expect(paged).toHaveLength(6);
  expect(paged).toEqual((await trailbook.list(query)).audit_logs);
});

test("follows the tail until it is stopped", async () => {
  await seal();
  const stop = new AbortController();
  const seen = [];
  for await (const page of trailbook.follow(
    { organization_id: 8, limit: 1 },
    { signal: stop.signal, everyMs: 1 },
  )) {
    seen.push(page.audit_logs[0].resource_name);
    if (seen.length === 2) await sql("insert into orders values ('o9', '8', 'Late')").then(seal);
    if (seen.length === 3) stop.abort();
  }
  expect(seen).toEqual(["Hooli", "Servers", "Late"]);
});

test("records an event once, though the first answer is lost and the second is a proxy's", async () => {
  const fetch = vi
    .fn(serve)
    .mockImplementationOnce((...request) =>
      serve(...request).then(() => Promise.reject(new Error("reset"))),
    )
    .mockResolvedValueOnce(new Response("<html>", { status: 502 }));
  const ids = await through(fetch).sendEvents([event], { organizationId: 7 });
  const { audit_logs } = await trailbook.list({ organization_id: 7, action: "printed" });
  expect(audit_logs).toMatchObject([{ id: ids[0], resource_id: "1152921504606846976" }]);
  expect(fetch).toHaveBeenCalledTimes(3);
});

test("passes on a refusal at once, and gives up on an outage", async () => {
  const fetch = vi.fn(serve);
  await expect(through(fetch).sendEvents([{ ...event, action: "" }])).rejects.toMatchObject({
    status: 400,
    message: expect.stringContaining("events[0].action"),
  });
  expect(fetch).toHaveBeenCalledTimes(1);
  const away = vi.fn().mockRejectedValue(new Error("refused"));
  await expect(through(away, 1).list()).rejects.toThrow("did not answer");
  expect(away).toHaveBeenCalledTimes(2);
});

test("names a missing setting or an empty filter, and never prints its key", async () => {
  expect(() => new Trailbook({ key })).toThrow("needs a url");
  expect(() => new Trailbook({ url: "http://localhost" })).toThrow("needs a key");
  await expect(trailbook.list({ user_id: [] })).rejects.toThrow("empty list");
  expect(inspect(trailbook)).not.toContain(key);
});
