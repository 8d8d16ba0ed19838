// Tables whose rows link two records.

import { BOOKKEEPING, squeezed } from "../column-names";
import type { TableConfig } from "../config";
import type { Catalog, CatalogTable } from "../read-catalog";
import { columnOfReference, type Reference, type References } from "./references";
import { holdsPeople, nounOf, plural, wordsIn } from "./table-names";

const WHEN_LINKED = /^(assigned|added|linked|joined|granted)(at|on|by(id)?)$/;
const TAG_LIKE = /(^| )(tag|label|category|role|permission|topic|skill|feature|genre)$/;

export interface LinkEnd {
  column: string;
  reference: Reference;
  table: CatalogTable;
}

/** The two required references that tell its rows apart, if there are such. */
export function findLinkEnds(
  table: CatalogTable,
  catalog: Catalog,
  references: References,
): [LinkEnd, LinkEnd] | undefined {
  const all = references.get(table.name) ?? [];
  const ends = all.flatMap((reference): LinkEnd | [] => {
    const target = catalog.get(reference.target);
    const isRequired = reference.columns.every((name) => table.required.includes(name));
    return target && isRequired
      ? { column: columnOfReference(reference, all), reference, table: target }
      : [];
  });
  for (const unique of table.uniques) {
    const within = ends.filter(({ reference }) =>
      reference.columns.every((name) => unique.includes(name)),
    );
    // A column that both others share is their tenant.
    const [one, other, third] = within.filter(
      (end) =>
        within.length < 3 ||
        !within.every(({ reference }) => reference.columns.includes(end.column)),
    );
    const covered = within.flatMap(({ reference }) => reference.columns);
    if (one && other && !third && unique.every((name) => covered.includes(name)))
      return [one, other];
  }
  return undefined;
}

/** The end that has the list comes first: a card has labels and assignees, and not the other way round. */
export function orderEnds(
  ends: [LinkEnd, LinkEnd],
  hasTenant: (table: string) => boolean,
): [LinkEnd, LinkEnd] {
  const weightOf = ({ table }: LinkEnd): number =>
    (hasTenant(table.name) ? 8 : 0) +
    (TAG_LIKE.test(nounOf(table)) ? 0 : 4) +
    (holdsPeople(table) || /member(ship)?$/.test(nounOf(table)) ? 0 : 2);
  const [one, other] = ends;
  const lead =
    weightOf(one) - weightOf(other) ||
    one.table.foreignKeys.length - other.table.foreignKeys.length;
  return lead >= 0 ? ends : [other, one];
}

/** Whether a row says no more than that its ends are linked. `tenant` is its own column for that, if any. */
export function isPlainLink(
  table: CatalogTable,
  ends: LinkEnd[],
  references: References,
  tenant: string | null,
): boolean {
  const isReferredTo = [...references.values()].flat().some(({ target }) => target === table.name);
  const toTenant = (references.get(table.name) ?? []).filter(({ target }) => target === tenant);
  const linking = [...ends.map(({ reference }) => reference), ...toTenant].flatMap(
    ({ columns }) => columns,
  );
  const goesByKey = ({ reference, table: target }: LinkEnd): boolean =>
    reference.matches.length === 1 && target.key.join() === reference.matches.join();
  const isEmpty = (name: string): boolean =>
    linking.includes(name) ||
    table.key.join() === name ||
    BOOKKEEPING.test(squeezed(name)) ||
    WHEN_LINKED.test(squeezed(name));
  const isScoped = ({ reference, table: target }: LinkEnd): boolean =>
    reference.matches.length === 2 &&
    target.key.length === 2 &&
    toTenant.some(({ columns }) => reference.columns.includes(columns[0] ?? ""));
  return (
    !isReferredTo &&
    ends.every((end) => goesByKey(end) || isScoped(end)) &&
    table.columns.every(({ name }) => isEmpty(name))
  );
}

/** `_CardToLabel` and `card_labels` are a card's labels; `_CardWatchers` are its watchers. */
export function guessList(
  table: CatalogTable,
  [owner, item]: [LinkEnd, LinkEnd],
): Pick<TableConfig, "list" | "owner" | "item"> {
  const known = [
    ...nounOf(owner.table).split(" "),
    ...nounOf(item.table).split(" "),
    "to",
    "on",
    "and",
    "link",
    "map",
    "mapping",
  ];
  const rest = nounOf(table)
    .split(" ")
    .filter((word) => !known.includes(word));
  const words = rest.length > 0 ? rest : nounOf(item.table).split(" ");
  const list = [...words.slice(0, -1), plural(words.at(-1) ?? "")].join("_");
  const isTaken = owner.table.columns.some(({ name }) => wordsIn(name).join("_") === list);
  return {
    list: isTaken ? `linked_${list}` : list,
    owner: [owner.column, owner.table.name],
    item: [item.column, item.table.name],
  };
}
