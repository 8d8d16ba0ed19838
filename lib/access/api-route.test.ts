import { expect, test, vi } from "vitest";
import { QueryError } from "../audit/shared/query-error";
import { apiRoute } from "./api-route";
import { toSendEvents } from "./route-checks";

vi.mock("./current-viewer", () => ({
  currentViewer: async () => ({
    actor: { type: "user", id: "ada", name: "Ada", organizationId: crypto.randomUUID() },
    permissions: new Set(["users:read", "events:send"]),
  }),
}));

const call = (route) => route(new Request("http://localhost/"), { params: Promise.resolve({}) });

test.each([
  ["a permission that the caller lacks", "users:write", /needs the users:write permission/],
  ["a check that refuses", toSendEvents, /sent with an API key/],
] as const)("the handler does not run behind %s", async (_, permission, message) => {
  const handler = vi.fn();
  const response = await call(apiRoute({ permission }, handler));
  expect(response.status).toBe(403);
  expect((await response.json()).error).toMatch(message);
  expect(handler).not.toHaveBeenCalled();
});

test("a search that ran out of time says when to try again", async () => {
  const response = await call(
    apiRoute({ permission: "users:read" }, () => Promise.reject(new QueryError("Narrow it.", 503))),
  );
  expect([response.status, response.headers.get("Retry-After"), await response.json()]).toEqual([
    503,
    "5",
    { error: "Narrow it." },
  ]);
});
