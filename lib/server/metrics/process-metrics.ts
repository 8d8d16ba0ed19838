import type { Pool } from "pg";
import { Gauge, Histogram, Registry } from "prom-client";
import { runtime } from "../../db/runtime";

/** What differs from one instance to the next. */
export const processMetrics = new Registry();

export const requestSeconds = new Histogram({
  name: "trailbook_request_duration_seconds",
  help: "How long requests took",
  labelNames: ["kind", "status"],
  buckets: [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30, 120],
  registers: [processMetrics],
});

new Gauge({
  name: "trailbook_pool_connections",
  help: "Connections that are busy or idle, and requests that are waiting for one",
  labelNames: ["pool", "state"],
  registers: [processMetrics],
  collect() {
    const { pool, feedPool, exportPool, replica } = runtime();
    const report = (name: string, { totalCount, idleCount, waitingCount }: Pool): void => {
      this.set({ pool: name, state: "busy" }, totalCount - idleCount);
      this.set({ pool: name, state: "idle" }, idleCount);
      this.set({ pool: name, state: "waiting" }, waitingCount);
    };
    report("application", pool);
    report("feeds", feedPool);
    report("exports", exportPool);
    if (!replica) return;
    report("replica_feeds", replica.pools.feedPool);
    report("replica_exports", replica.pools.exportPool);
  },
});
