import { setTimeout as sleep } from "node:timers/promises";
import { Client, type Pool } from "pg";
import { log } from "../log/log";
import { createPool } from "./connect";

const CATCH_UP_MS = 250;
const POLL_MS = 20;
const PROBE_TIMEOUT_MS = 2000;
const REST_MS = 5000;

/** Apart from each other and from the application's, so that slow reading cannot hold up a save. */
export interface ReadPools {
  feedPool: Pool;
  exportPool: Pool;
}

interface Standing {
  has_trail: boolean;
  /** Null on a server that is not a standby. */
  has_caught_up: boolean | null;
  sends_feedback: boolean;
}

/** The end of a user's name by which a pooler chooses the server, as in ROLE.PROJECT. */
const ROUTING_SUFFIX = /[.@][^.@]+$/;

/** A physical replica has the primary's roles, and an operator need not know the application's password. */
export function asApplication(replicaUrl: string, appUrl: string): string {
  const { user = "", password } = new Client(appUrl);
  const url = new URL(replicaUrl);
  url.username = url.password = "";
  const [suffix] = ROUTING_SUFFIX.exec(new Client(replicaUrl).user ?? "") ?? [];
  url.searchParams.set("user", suffix ? user.replace(ROUTING_SUFFIX, () => suffix) : user);
  url.searchParams.set("password", password ?? "");
  return url.href;
}

/**
 * A streaming replica that is read only when it has all that the primary had committed. An audit
 * log that lacks the latest entries, or still shows what was erased, would be a wrong answer.
 */
export class Replica {
  /** Without hot_standby_feedback, a vacuum on the primary would cancel a long export. */
  suitsExports = false;
  private problem?: string;
  private restsUntil = 0;
  // Of its own, so that a replica that is merely busy does not send its load to the primary.
  private readonly probe: Pool;

  constructor(
    url: string,
    private readonly primary: Pool,
    readonly pools: ReadPools,
  ) {
    this.probe = createPool(url, {
      max: 2,
      connectionTimeoutMillis: PROBE_TIMEOUT_MS,
      silenceMs: PROBE_TIMEOUT_MS,
    });
  }

  private async findProblem(position: string | undefined): Promise<string | undefined> {
    for (const deadline = Date.now() + CATCH_UP_MS; ; await sleep(POLL_MS)) {
      const { rows } = await this.probe.query<Standing>(
        `select to_regclass('trailbook_audit.leaves') is not null as has_trail, case when pg_is_in_recovery() then pg_last_wal_replay_lsn() >= $1 end as has_caught_up,
           current_setting('hot_standby_feedback')::boolean as sends_feedback`,
        [position],
      );
      const [standing] = rows;
      if (!standing || standing.has_caught_up === null) return "it is not a standby";
      if (!standing.has_trail) return "it is not a copy of the store";
      this.suitsExports = standing.sends_feedback;
      if (standing.has_caught_up) return undefined;
      if (Date.now() > deadline) return "it is behind";
    }
  }

  /** After a no, it is not asked again for a while, so that requests do not each wait for it. */
  async isCurrent(): Promise<boolean> {
    if (Date.now() < this.restsUntil) return false;
    const { rows } = await this.primary.query<{ position: string }>(
      "select pg_current_wal_flush_lsn() as position",
    );
    const problem = await this.findProblem(rows[0]?.position).catch(
      ({ message, code }: NodeJS.ErrnoException) => message || String(code),
    );
    if (problem) this.restsUntil = Date.now() + REST_MS;
    if (problem && problem !== this.problem) log.warn({ problem }, "The replica is not being read");
    if (!problem && this.problem) log.info("The replica is being read again");
    this.problem = problem;
    return !problem;
  }

  async end(): Promise<void> {
    await Promise.all(
      [this.probe, this.pools.feedPool, this.pools.exportPool].map((pool) => pool.end()),
    );
  }
}
