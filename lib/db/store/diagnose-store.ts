import { countOf } from "../../audit/describe/words";
import type { Vault } from "../../audit/integrity/vault";
import { readBacklog } from "../../audit/store/outbox";
import { OperatorError } from "../../operator-error";
import { withConnection } from "../connect";
import { diagnose, type Check } from "../diagnose";
import { NEEDS_MOVE, NEEDS_STORE, OTHER_STORE, readStanding } from "./pairing";
import type { DatabaseOptions } from "./prepare-store";

const MAX_LAG_SECONDS = 60;

async function checkBacklog(applicationUrl: string): Promise<Check> {
  const { entries, seconds } = await withConnection(applicationUrl, readBacklog);
  const size = `${countOf(entries, "entry is", "entries are")} waiting for the store`;
  const text = entries > 0 ? `${size}, the oldest for ${Math.round(seconds)} s.` : `${size}.`;
  return seconds > MAX_LAG_SECONDS
    ? { name: "Backlog", problems: [`${text} Is Trailbook running?`] }
    : { name: "Backlog", problems: [], notes: [text] };
}

/** Checks the one database, or the application's and the store. The backlog shows even while the store is away. */
export async function diagnoseDatabases(
  { ownerUrl, appUrl, application, extensions }: DatabaseOptions,
  vault: Vault,
  verifyEverySeconds?: number,
): Promise<Check[]> {
  const failed = (problem: string): Check => ({ name: "Store", problems: [problem] });
  const applicationUrl = application?.ownerUrl ?? ownerUrl;
  const ours = await withConnection(applicationUrl, readStanding);
  if (!application && ours.holds !== "capture")
    return diagnose(ownerUrl, appUrl, vault, extensions, verifyEverySeconds);
  if (ours.holds === "trail") return [failed(NEEDS_MOVE)];

  const checks = await diagnose(applicationUrl, application ? application.appUrl : appUrl, vault);
  if (ours.holds === "capture") checks.push(await checkBacklog(applicationUrl));
  if (!application) return [...checks, failed(NEEDS_STORE)];
  try {
    const theirs = await withConnection(ownerUrl, readStanding, "TRAILBOOK_STORE_URL");
    if (ours.id && ours.id !== theirs.id) return [...checks, failed(OTHER_STORE)];
  } catch (error) {
    if (error instanceof OperatorError) return [...checks, failed(error.message)];
    throw error;
  }
  const ofStore = await diagnose(ownerUrl, appUrl, vault, extensions, verifyEverySeconds);
  return [...checks, ...ofStore.map((check) => ({ ...check, name: `Store: ${check.name}` }))];
}
