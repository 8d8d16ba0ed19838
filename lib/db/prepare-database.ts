import { Pool, type Client } from "pg";
import { dataModelOf } from "../../packages/prisma/src/prisma-internals";
import {
  BEGIN_ALONE,
  inCaptureTransaction,
  isLockFailure,
  ON_CITUS,
} from "../audit/capture/capture-transaction";
import { findTablesWithoutPolicy, mendCapture } from "../audit/capture/check-capture";
import { findExcessRights } from "../audit/capture/grants";
import { installCapture } from "../audit/capture/install-capture";
import { installFunctions, isInstalled } from "../audit/capture/install-functions";
import { planCapture } from "../audit/policy/plan-models";
import type { CapturePlan } from "../audit/policy/table-policy";
import { hasCitus } from "../audit/shared/citus";
import { isCaptureOnly } from "../audit/shared/store-link";
import { OperatorError } from "../operator-error";
import { ensureAppRole, grantAppRights, roleOf, sessionRole } from "./app-role";
import { createDb } from "./client";
import { withConnection } from "./connect";
import { checkCluster, distributeTrail, introduceOwner } from "./distribute-trail";
import type { DataExtension } from "./extension";
import { applyMigrations } from "./migrate";
import { policiesWith } from "./policies";
import { keepTimeouts } from "./timeouts";

const OLDEST_SUPPORTED = 150000;
/** How long a start goes on trying for the tables whose triggers it has to change. */
const LOCK_PATIENCE_MS = 120_000;

export interface PreparedDatabase {
  appUrl: string;
  /** What was found wrong; each is a sentence. */
  warnings: string[];
}

export async function planOwnCapture(
  owner: Client,
  extensions: DataExtension[],
): Promise<CapturePlan> {
  if (await isCaptureOnly(owner)) return { schema: "trailbook", tables: [], exempt: [] };
  // Only the client's models are read, so its pool never connects.
  const prisma = createDb(new Pool());
  const policies = policiesWith(extensions);
  const { rows: unaudited } = await owner.query<{ name: string }>(
    `select tablename as name from pg_tables where schemaname = 'trailbook'
       and format('"trailbook"."%s"', tablename) not in (select name from trailbook_audit.audited_tables)`,
  );
  // An extension that is not in use has no tables here, or has them with the triggers they were given.
  const leaveOut = Object.entries(dataModelOf(prisma).models)
    .filter(
      ([model, { dbName }]) =>
        !policies[model] && !unaudited.some(({ name }) => name === (dbName ?? model)),
    )
    .map(([model]) => model);
  return planCapture(owner, { prisma, policies, schema: "trailbook", leaveOut });
}

export async function checkServer(owner: Client): Promise<void> {
  const { rows } = await owner.query<{ version: number; encoding: string; hasIcu: boolean }>(
    `select current_setting('server_version_num')::int as version, current_setting('server_encoding') as encoding,
       to_regcollation('"und-x-icu"') is not null as "hasIcu"`,
  );
  const [server] = rows;
  if (
    !server ||
    server.version < OLDEST_SUPPORTED ||
    server.encoding !== "UTF8" ||
    !server.hasIcu
  ) {
    throw new OperatorError(
      "Trailbook needs PostgreSQL 15 or later, built with ICU, and a database encoded in UTF8.",
    );
  }
}

/**
 * Runs `work` as if this version were installed, in a transaction that is rolled back. It is told whether
 * that was so already.
 */
export async function rehearse<Result>(
  owner: Client,
  work: (isSetUp: boolean) => Promise<Result>,
): Promise<Result> {
  await checkServer(owner);
  await owner.query(
    `${BEGIN_ALONE}; set local lock_timeout = '2s'; set local search_path = pg_catalog, pg_temp; set local jit = off; ${ON_CITUS}`,
  );
  try {
    await applyMigrations(owner);
    const isSetUp = await isInstalled(owner);
    if (!isSetUp) await installFunctions(owner);
    return await work(isSetUp);
  } finally {
    await owner.query("rollback").catch(() => {});
  }
}

export interface PrepareOptions {
  ownerUrl: string;
  appUrl?: string;
  secret: string;
  /** Becomes the default timeout of the application's role. */
  statementSeconds?: number;
  extensions?: DataExtension[];
}

/** Migrates, installs the triggers and sets up the application's role. Safe to run concurrently. */
export function prepareDatabase(options: PrepareOptions): Promise<PreparedDatabase> {
  const { extensions = [] } = options;
  return withConnection(options.ownerUrl, async (owner) => {
    await checkServer(owner);
    const isCitus = await hasCitus(owner);
    if (isCitus) await checkCluster(owner).then(() => introduceOwner(owner));
    // The role is committed by itself, so that it can be logged in as.
    await owner.query(BEGIN_ALONE);
    const appUrl = options.appUrl ?? (await ensureAppRole(owner, options.ownerUrl, options.secret));
    await owner.query("commit");
    const appRole = await roleOf(appUrl);
    if (appRole === (await sessionRole(owner))) {
      throw new OperatorError(
        "TRAILBOOK_APP_DATABASE_URL and TRAILBOOK_APP_STORE_URL must not log in as the owner.",
      );
    }

    const { plan, faults } = await inCaptureTransaction(owner, LOCK_PATIENCE_MS, async () => {
      if (options.statementSeconds) await keepTimeouts(appUrl, options.statementSeconds);
      await applyMigrations(owner, extensions);
      const installed = await installCapture(owner, () => planOwnCapture(owner, extensions));
      if (isCitus) await distributeTrail(owner);
      await grantAppRights(owner, appRole);
      return installed;
    }).catch((error: unknown) => {
      throw isLockFailure(error)
        ? new OperatorError(
            "A long transaction is using an audited table. Nothing was changed; try again.",
          )
        : error;
    });
    if (isCitus) await withConnection(appUrl, checkCluster);
    const check = await mendCapture(owner);

    const warnings = [
      ...[...faults, ...check.faults].map(
        (fault) => `${fault} It is restored, but changes may have been missed.`,
      ),
      ...check.problems,
      ...(await findTablesWithoutPolicy(owner, plan)),
      ...(await findExcessRights(owner, appRole)),
    ];
    return { appUrl, warnings };
  });
}
