import { expect, test, vi } from "vitest";
import { QueryError } from "../audit/shared/query-error";
import { apiRoute } from "./api-route";

vi.mock("./current-viewer", () => ({ currentViewer: async () => ({}) }));
vi.mock("./viewer", () => ({ actAs: (_, work) => work() }));

test("a search that ran out of time says when to try again", async () => {
  const route = apiRoute(() => Promise.reject(new QueryError("Narrow it.", 503)));
  const response = await route(new Request("http://localhost/"), { params: Promise.resolve({}) });
  expect([response.status, response.headers.get("Retry-After"), await response.json()]).toEqual([
    503,
    "5",
    { error: "Narrow it." },
  ]);
});
