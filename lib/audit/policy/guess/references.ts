// Some schemas declare no foreign keys, such as Prisma's under relationMode = "prisma". Names then stand in.

import { squeezed } from "../column-names";
import type { Catalog, CatalogTable, ForeignKey } from "../read-catalog";
import type { Column } from "../read-table";
import { holdsPeople, nounOf, singular, wordsIn } from "./table-names";

export interface Reference extends ForeignKey {
  isInferred?: true;
}

export type References = Map<string, Reference[]>;

/** A squeezed name that says who did something to a row, and not whose it is. */
export const AUTHOR =
  /by(user)?(id)?$|^(author|creator|editor|inviter|actor|uploader|approver|reviewer)(id)?$/;
const PERSON = /^(owner|assignee|assignedto|sender)id$/;

const familyOf = ({ baseType, type }: Column): string =>
  baseType?.replace(/^int\d$/, "int").replace("varchar", "text") ?? type;

function namedTarget(
  catalog: Catalog,
  table: CatalogTable,
  name: string,
): CatalogTable | undefined {
  const neighbours = [...catalog.values()].filter(({ schema }) => schema === table.schema);
  const words = wordsIn(name.replace(/(?<=[a-z])id$/, "_id")).map(singular);
  if (AUTHOR.test(squeezed(name)) || PERSON.test(squeezed(name))) {
    const people = neighbours.filter(holdsPeople);
    return people.length === 1 ? people[0] : undefined;
  }
  if (
    words.pop() !== "id" ||
    /^(external|provider|stripe|remote|legacy|original)$/.test(words[0] ?? "")
  )
    return undefined;
  if (words.join() === "parent") return table;
  // The longest ending wins: parent_line_item_id is of line_item before it is of item.
  for (; words.length > 0; words.shift()) {
    const spellings =
      words.join("") === "org" ? ["org", "organization", "organisation"] : [words.join("")];
    const found = neighbours.find((other) => spellings.includes(squeezed(nounOf(other))));
    if (found) return found;
  }
  return undefined;
}

function inferReferences(catalog: Catalog, table: CatalogTable): Reference[] {
  return table.columns.flatMap((column): Reference | [] => {
    if (table.foreignKeys.some(({ columns }) => columns.includes(column.name))) return [];
    const target = namedTarget(catalog, table, column.name);
    const key =
      target?.key.length === 1
        ? target.columns.find(({ name }) => name === target.key[0])
        : undefined;
    if (!target || !key || key === column || familyOf(key) !== familyOf(column)) return [];
    return {
      columns: [column.name],
      target: target.name,
      matches: [key.name],
      cascades: false,
      isInferred: true,
    };
  });
}

/** Where foreign keys are the rule, a column without one is likely another system's id, unless it names the tenant. */
export function findReferences(catalog: Catalog, tenant: string | null): References {
  const tables = [...catalog.values()].map((table) => ({
    table,
    inferred: inferReferences(catalog, table),
  }));
  const count = (lists: unknown[][]): number => lists.flat().length;
  const trustsNames =
    count(tables.map(({ inferred }) => inferred)) >
    2 * count(tables.map(({ table }) => table.foreignKeys));
  return new Map(
    tables.map(({ table, inferred }) => [
      table.name,
      [...table.foreignKeys, ...inferred.filter(({ target }) => trustsNames || target === tenant)],
    ]),
  );
}

/** The column by which a policy names a reference. Of several, the others are usually the tenant. */
export function columnOfReference({ columns }: Reference, others: Reference[]): string {
  const isShared = (name: string): boolean =>
    others.filter((other) => other.columns.includes(name)).length > 1;
  return columns.findLast((name) => !isShared(name)) ?? columns.at(-1) ?? "";
}
