import { randomUUID } from "node:crypto";
import { Refusal } from "../../access/refusal";
import type { Viewer } from "../../access/viewer";
import type { Transaction } from "../../db/client";
import { db } from "../../db/runtime";
import type { Encoding } from "./encodings";
import { planImport, type Plan } from "./plan-import";
import { countsOf, fingerprintOf } from "./preview-import";
import { readTable } from "./read-table";
import type { ImportResult } from "./report";
import { writeContacts } from "./write-contacts";

const TRANSACTION_TIMEOUT_MS = 10 * 60_000;

export interface Upload {
  bytes: Buffer;
  fileName: string;
  /** Default: the likeliest. */
  encoding?: Encoding;
  /** From the preview. With it, the import does what was previewed or nothing. */
  fingerprint?: string;
}

/** Two imports at once would each find an email new, and both create it. */
async function claimImporting(tx: Transaction, organizationId: string): Promise<void> {
  const [lock] = await tx.$queryRaw<{ granted: boolean }[]>`
    select pg_try_advisory_xact_lock(hashtext('contact_import'), hashtext(${organizationId})) as granted`;
  if (!lock?.granted) throw new Refusal("Another import is running. Try again when it ends.", 429);
}

function checkPlan(plan: Plan, fingerprint: string | undefined): void {
  const [first] = plan.problems;
  if (first) {
    const where = `Row ${first.row}${first.column ? `, ${first.column}` : ""}`;
    throw new Refusal(`Nothing was imported. ${where}: ${first.cause}`);
  }
  if (fingerprint && fingerprint !== fingerprintOf(plan)) {
    throw new Refusal(
      "Nothing was imported, because contacts have changed since the preview. Check it again.",
    );
  }
}

/** All or nothing. The triggers record each contact, and the event sums them up. */
export async function importContacts(
  viewer: Viewer,
  { bytes, fileName, encoding, fingerprint }: Upload,
): Promise<ImportResult> {
  const { organizationId } = viewer.actor;
  const table = readTable(bytes, encoding);

  async function apply(tx: Transaction): Promise<ImportResult> {
    await claimImporting(tx, organizationId);
    const plan = await planImport(tx, table, { organizationId, lock: true });
    checkPlan(plan, fingerprint);
    await writeContacts(tx, organizationId, plan.writes);
    const counts = countsOf(plan);
    // Last, so that it stands above its contacts in the feed.
    await tx.$recordEvent({
      action: "imported",
      module: "contacts",
      resourceType: "contact_import",
      resourceId: randomUUID(),
      resourceName: fileName,
      details: { noun: "contact", count: plan.writes.length, ...counts },
    });
    return { ...counts, requestId: viewer.request.id };
  }

  return db.$transaction((tx) => apply(tx as Transaction), { timeout: TRANSACTION_TIMEOUT_MS });
}
