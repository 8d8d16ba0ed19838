import { expect, test, vi } from "vitest";
import { trailMetrics } from "./trail-metrics";

test("a database that has frozen is shown as down before a scrape would time out", async () => {
  vi.useFakeTimers();
  const frozen = { connect: async () => ({ query: () => new Promise(() => {}) }) };
  const scraped = vi.fn();
  void trailMetrics(frozen).then(async (registry) => scraped(await registry.metrics()));
  await vi.advanceTimersByTimeAsync(9000);
  expect(scraped).toHaveBeenCalledWith(expect.stringContaining("trailbook_database_up 0"));
});
