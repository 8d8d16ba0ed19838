// What a report says, before any of it has a place on a page.

import { tzOffset } from "@date-fns/tz";
import { changesToPrint, plainSides } from "../../describe/change-text";
import { diffList, fieldLabel } from "../../describe/changes";
import { countOf } from "../../describe/words";
import type { Change, Entry } from "../../entry";
import { EVERY_TENANT, organizationsToRead } from "../../read/filter/scope";
import { timeRange } from "../../read/filter/time-range";
import { printSearch } from "../../read/search-syntax/print-search";
import type { ExportJob } from "../export-job";

export const MAX_ENTRIES = 2000;
export const MAX_CHARACTERS = 2_000_000;
export const LIMITS = `${countOf(MAX_ENTRIES, "entry", "entries")} and ${countOf(MAX_CHARACTERS, "character")}`;

export interface Heading {
  organization: string;
  facts: [label: string, value: string][];
}

export interface Item {
  /** The date, then the time with its offset. */
  time: string;
  summary: string;
  notes: string[];
  reason: string;
  changes: [field: string, before: string, after: string][];
}

// Each time has its offset, or those in an hour that the clocks repeat would be ambiguous.
function localTime(instant: Date, zone = "UTC"): [date: string, time: string] {
  const offset = Math.round(tzOffset(zone, instant));
  const local = new Date(+instant + offset * 60_000).toISOString();
  const size = new Date(Math.abs(offset) * 60_000).toISOString().slice(11, 16);
  const suffix = offset === 0 ? "UTC" : `${offset < 0 ? "-" : "+"}${size}`;
  return [local.slice(0, -14), `${local.slice(-13, -5)} ${suffix}`];
}

function organizationName({ names }: ExportJob, id: string): string {
  if (id === EVERY_TENANT) return "All tenants";
  return names.organization_id?.find((known) => known.id === id)?.name ?? id;
}

function organizationsOf({ scope, filter }: ExportJob): string[] {
  return organizationsToRead(scope, filter.organization_id);
}

export function headingOf(job: ExportJob, count: number): Heading {
  const { filter, scope, names, madeAt, author } = job;
  const at = (instant: Date): string => localTime(instant, filter.tz).join(" ");
  const { first, last = madeAt } = timeRange(filter);
  const organization = organizationsOf(job)
    .map((id) => organizationName(job, id))
    .join(", ");
  const statedApart = ["organization_id", "from", "to", "last", "tz"];
  const criteria = Object.entries(filter).filter(([name]) => !statedApart.includes(name));
  const facts: Heading["facts"] = [
    ["Organization", organization],
    ["Filter", printSearch(Object.fromEntries(criteria), names) || "None"],
    ["Period", `${first ? at(first) : "From the first entry"} to ${at(last)}`],
    ["Time zone", filter.tz ?? "UTC"],
    ["Made by", author],
    ["Made at", at(madeAt)],
    ["Entries", `${count.toLocaleString("en-US")}, newest first`],
    ["Size limit", `A report holds up to ${LIMITS}. Nothing is left out to fit.`],
  ];
  if (scope.slices) facts.push(["Access", "Only the part of the log that its maker may read"]);
  return { organization, facts };
}

function sidesOf(change: Change): [before: string, after: string] {
  const list = change.op === "update" ? diffList(change) : undefined;
  const [before, after] = plainSides(change);
  const moves = (verb: string, items: string[] = []): string =>
    items.length > 0 ? `\n${verb}: ${items.join(", ")}` : "";
  return [
    change.op === "add" ? "" : before + moves("Removed", list?.removed),
    change.op === "remove" ? "" : after + moves("Added", list?.added),
  ];
}

export function itemOf(entry: Entry, job: ExportJob): Item {
  const { ip, country } = entry.metadata;
  const [first, another] = organizationsOf(job);
  const source = [
    (another || first === EVERY_TENANT) && organizationName(job, entry.organization_id),
    entry.event,
    entry.user_email,
    entry.actor_type !== "user" && `via ${entry.actor_type}`,
    ip && (country ? `${ip} (${country})` : ip),
  ];
  return {
    time: localTime(new Date(entry.created_at), job.filter.tz).join("\n"),
    summary: entry.summary,
    notes: [
      source.filter(Boolean).join(" · "),
      `Entry ${entry.id} · Record ${entry.resource_id}`,
      ...(entry.metadata.details ? [`Details: ${JSON.stringify(entry.metadata.details)}`] : []),
    ],
    reason: entry.reason ?? "",
    changes: changesToPrint(entry).map((change) => [fieldLabel(change), ...sidesOf(change)]),
  };
}

export function sizeOf({ summary, notes, reason, changes }: Item): number {
  // A line break takes about as much room as a line of text.
  const texts = [summary, ...notes, reason, ...changes.flat()];
  return texts.reduce((sum, text) => sum + text.length + 30 * (text.split("\n").length - 1), 0);
}
