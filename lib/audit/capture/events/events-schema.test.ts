import { expect, test } from "vitest";
import { eventsRequestSchema } from "./events-schema";

test.each(["note", "__proto__"])("metadata under the key %s cannot pass the size limit", (key) => {
  const metadata = { [key]: "x".repeat(200_000) };
  const events = [{ action: "noted", resource_type: "order", resource_id: 1, metadata }];
  expect(eventsRequestSchema.safeParse({ events }).error?.issues).toMatchObject([
    { path: ["events", 0, "metadata"] },
  ]);
});
