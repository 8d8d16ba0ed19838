// Guesses what a table's rows are to other records: a list, a part, or a reference.

import { squeezed } from "../column-names";
import {
  own,
  referencesOf,
  tableOf,
  tenantPathsOf,
  type TableConfig,
  type Target,
} from "../config";
import type { CatalogTable } from "../read-catalog";
import { guessName } from "./columns";
import type { Draft } from "./draft";
import { findLinkEnds, guessList, isPlainLink, orderEnds } from "./links";
import { AUTHOR, type Reference } from "./references";
import { holdsPeople, nounOf } from "./table-names";

function targetOf(draft: Draft, { target, matches, isInferred }: Reference): Target {
  const isByKey =
    (draft.policyOf(target)?.key ?? draft.catalog.get(target)?.key)?.join() === matches.join();
  return isInferred && !isByKey ? { table: target, column: matches[0] ?? "" } : target;
}

/** Records a link table as its owner's list, or else marks its rows as links. Says whether it is a list. */
export function makeList(draft: Draft, table: CatalogTable): boolean {
  const policy = draft.policyOf(table.name) as TableConfig;
  const found = findLinkEnds(table, draft.catalog, draft.references);
  if (!found?.every((end) => draft.isRecords(end.table.name))) return false;
  const ends = orderEnds(found, (name) => draft.ways.has(name));
  const hasSecret = policy.secret !== undefined;
  const direct = draft
    .usableReferences(table)
    .find(
      ({ column, reference }) =>
        reference.target === draft.config.tenant && ends.every((end) => end.column !== column),
    );
  if (!hasSecret && isPlainLink(table, ends, draft.references, draft.config.tenant)) {
    const list = guessList(table, ends);
    const isTaken = Object.values(draft.config.tables).some(
      (other) => other.list === list.list && other.owner?.[1] === list.owner?.[1],
    );
    draft.config.tables[table.name] = {
      tenant: direct?.column,
      ...list,
      ...(isTaken && { list: table.bareName }),
      columns: policy.columns,
    };
    draft.doubts.splice(0, Infinity, ...draft.doubts.filter((doubt) => doubt.table !== table.name));
    return true;
  }
  policy.parents = Object.fromEntries(
    ends.map(({ column, reference }) => [column, targetOf(draft, reference)]),
  );
  const isReferredTo = [...draft.references.values()]
    .flat()
    .some(({ target }) => target === table.name);
  if (!isReferredTo) policy.link = [...new Set(ends.flatMap(({ reference }) => reference.columns))];
  return false;
}

export function addReferences(draft: Draft, table: CatalogTable): void {
  const policy = draft.policyOf(table.name) as TableConfig;
  const paths = tenantPathsOf(policy);
  for (const { column, reference } of draft.usableReferences(table)) {
    const target = draft.catalog.get(reference.target) as CatalogTable;
    const [isPath, isTenant] = [paths.includes(column), target.name === draft.config.tenant];
    const holdsTenant =
      isPath &&
      (!draft.config.tenant ||
        (isTenant && paths.length === 1 && reference.matches.join() === target.key.join()));
    if (
      own(referencesOf(policy), column) ||
      holdsTenant ||
      (!isPath && policy.ignored?.includes(column))
    )
      continue;
    const isOwned = tenantPathsOf(draft.policyOf(target.name) ?? {}).some(
      (path) => typeof path !== "string" && path.owner === table.name,
    );
    const isOnly = draft.usableReferences(table).length === 1 && !AUTHOR.test(squeezed(column));
    const isPart = (reference.cascades || reference.isInferred) && table.required.includes(column);
    const isParent =
      !isTenant && !isOwned && (holdsPeople(target) ? isOnly && isPart : isPath || isPart);
    const kind = isParent ? "parents" : "references";
    // The way to the tenant comes first, as a sentence names the first parent.
    const entry = { [column]: targetOf(draft, reference) };
    policy[kind] =
      isPath && !policy.link ? { ...entry, ...policy[kind] } : { ...policy[kind], ...entry };
  }
}

/** A comment is known by its id and its place, and not by its author's name. */
function hasText({ columns }: CatalogTable, policy: TableConfig): boolean {
  return (
    !policy.link && columns.some(({ name }) => /^(body|text|content|comment)$/.test(squeezed(name)))
  );
}

function tableBehind(draft: Draft, policy: TableConfig, name: string): string {
  return tableOf(own(referencesOf(policy), name) ?? name);
}

function leadsTo(draft: Draft, from: string, goal: string, seen = new Set<string>()): boolean {
  const policy = draft.policyOf(from);
  if (from === goal || !policy || seen.has(from)) return from === goal;
  const names = [
    ...tenantPathsOf(policy).map((path) => (typeof path === "string" ? path : path.owner)),
    ...(policy.namedAfter ? [policy.namedAfter] : []),
  ];
  return names.some((name) =>
    leadsTo(draft, tableBehind(draft, policy, name), goal, seen.add(from)),
  );
}

/** A row with no name of its own goes by what it is about: a line by its product, settings by their owner. */
export function addName(draft: Draft, table: CatalogTable): void {
  const policy = draft.policyOf(table.name) as TableConfig;
  if (policy.name ?? policy.namedAfter) return;
  Object.assign(policy, guessName(table, policy));
  const owner = tenantPathsOf(policy).find((path) => typeof path !== "string")?.owner;
  if (!owner && (policy.name || hasText(table, policy))) return;
  const [firstParent, secondParent] = Object.keys(policy.parents ?? {});
  const candidates = [
    owner,
    findLinkEnds(table, draft.catalog, draft.references) || /(item|line)$/.test(nounOf(table))
      ? secondParent
      : undefined,
    Object.keys(policy.references ?? {}).find(
      (column) => table.required.includes(column) && !AUTHOR.test(squeezed(column)),
    ),
    table.uniques.some((unique) => unique.join() === firstParent) ? firstParent : undefined,
  ];
  policy.namedAfter = candidates.find(
    (name) => name && !leadsTo(draft, tableBehind(draft, policy, name), table.name),
  );
}
