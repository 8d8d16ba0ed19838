// The vault keeps the time at which a server first saw each log. Its checks are scheduled from then, so
// deleting their progress from the database cannot make a log look new and put its check off.

import { appendFileSync } from "node:fs";
import path from "node:path";
import type { Vault } from "../vault";
import { readIfThere } from "../vault-files";

const fileOf = (vault: Vault): string => path.join(vault.folder, ".logs-seen");

/** By organization, in milliseconds. */
export function readRoster(vault: Vault): Map<string, number> {
  const roster = new Map<string, number>();
  const text = readIfThere(fileOf(vault)) ?? "";
  // A line that a crash cut short does not match. Of two instances' lines the first counts.
  for (const [, time, encoded = ""] of text.matchAll(/^(\d+) (\S*) end$/gm)) {
    const id = decodeURIComponent(encoded);
    if (!roster.has(id)) roster.set(id, Number(time));
  }
  return roster;
}

/** Adds the organizations that are new, and returns the whole roster. The vault's folder must exist. */
export function extendRoster(vault: Vault, ids: string[], now: number): Map<string, number> {
  const roster = readRoster(vault);
  const lines = ids
    .filter((id) => !roster.has(id))
    .map((id) => `\n${now} ${encodeURIComponent(id)} end`);
  if (lines.length === 0) return roster;
  appendFileSync(fileOf(vault), lines.join(""), { mode: 0o600, flush: true });
  return readRoster(vault);
}
