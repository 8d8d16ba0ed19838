// How each table reaches the tenants' table. A wrong tenant is a leak, so the surest way wins, and ways
// that are equally sure must agree.

import { squeezed } from "../column-names";
import type { TenantPath } from "../config";
import type { Catalog, CatalogTable } from "../read-catalog";
import { AUTHOR, columnOfReference, type Reference, type References } from "./references";
import { holdsPeople, nounOf, singular } from "./table-names";

/** From the surest to the least sure. A way is as sure as its weakest step. */
export const SURENESS = { required: 0, owner: 1, optional: 2, person: 3, author: 4 };

/** Such a column says what someone is looking at, and not where they belong. */
const PREFERENCE = /^(default|current|active|last|selected|preferred|favou?rite)/;

interface Step {
  path: TenantPath;
  to: string;
  sureness: number;
}

export interface Way {
  paths: TenantPath[];
  /** The tables that they lead to. */
  through: string[];
  sureness: number;
  length: number;
}

interface Schema {
  catalog: Catalog;
  references: References;
  tenant: string;
}

function stepsOut({ catalog, references, tenant }: Schema, table: CatalogTable): Step[] {
  const all = references.get(table.name) ?? [];
  // Of equal ways the first is taken, and a line item belongs to its order sooner than to its product.
  const closeness = ({ target, cascades }: Reference): number =>
    Number(squeezed(table.bareName).startsWith(singular(squeezed(target)))) +
    Number(cascades) -
    Number(/product|variant/i.test(target));
  return all
    .toSorted((a, b) => closeness(b) - closeness(a))
    .flatMap((reference): Step | [] => {
      const [path, target] = [columnOfReference(reference, all), catalog.get(reference.target)];
      if (!target || target === table || PREFERENCE.test(squeezed(path))) return [];
      const isRequired = reference.columns.every((name) => table.required.includes(name));
      const isDoubtful = reference.isInferred && table.foreignKeys.length > 0;
      let sureness = isRequired && !isDoubtful ? SURENESS.required : SURENESS.optional;
      if (holdsPeople(target) && target.name !== tenant) sureness = SURENESS.person;
      if (AUTHOR.test(squeezed(path))) sureness = SURENESS.author;
      return { path, to: target.name, sureness };
    });
}

/** A settings row is often pointed at by its owner. A row that many can point at belongs to none of them. */
function stepsIn({ catalog, references }: Schema, table: CatalogTable): Step[] {
  const pointing = [...catalog.values()].flatMap((other) =>
    (references.get(other.name) ?? [])
      .filter(({ target }) => target === table.name && other !== table)
      .map((reference) => ({ other, reference })),
  );
  const isUnique = (other: CatalogTable, { columns }: Reference): boolean =>
    other.uniques.some((unique) => unique.every((name) => columns.includes(name)));
  // Its own children have nothing else to belong to.
  const isChild = (other: CatalogTable): boolean => references.get(other.name)?.length === 1;
  const sharers = pointing.filter(
    ({ other, reference }) => !isUnique(other, reference) && !isChild(other),
  );
  if (holdsPeople(table) || sharers.length > 0) return [];
  return pointing
    .filter(({ other, reference }) => isUnique(other, reference))
    .map(({ other, reference }) => ({
      path: {
        owner: other.name,
        column: columnOfReference(reference, references.get(other.name) ?? []),
      },
      to: other.name,
      sureness: SURENESS.owner,
    }));
}

const isSurer = (one: Omit<Way, "paths" | "through">, other?: Way): boolean =>
  !other || (one.sureness - other.sureness || one.length - other.length) < 0;

/**
 * The way of each table in `open` that has one. `settled` has those whose ways are declared, with the
 * tables that these lead to.
 */
export function guessWays(
  schema: Schema,
  open: CatalogTable[],
  settled: Map<string, string[]>,
): Map<string, Way> {
  const steps = new Map(
    open.map((table) => [table.name, [...stepsOut(schema, table), ...stepsIn(schema, table)]]),
  );
  const ways = new Map<string, Way>([
    [schema.tenant, { paths: [], through: [], sureness: 0, length: 0 }],
  ]);
  for (const [name, through] of settled) {
    const own = schema.catalog.get(name);
    const declared = own
      ? [...stepsOut(schema, own), ...stepsIn(schema, own)].filter(({ to }) => through.includes(to))
      : [];
    steps.set(
      name,
      through.map((to) => declared.find((step) => step.to === to) ?? { path: "", to, sureness: 0 }),
    );
  }
  const along = ({ to, sureness }: Step): Omit<Way, "paths" | "through"> | undefined => {
    const rest = ways.get(to);
    return rest && { sureness: Math.max(sureness, rest.sureness), length: rest.length + 1 };
  };

  // Dijkstra's algorithm, so that no way leads through a table that is less sure.
  for (;;) {
    let best: (Way & { name: string }) | undefined;
    for (const [name, own] of steps) {
      for (const step of ways.has(name) ? [] : own) {
        const way = along(step);
        if (way && isSurer(way, best))
          best = { ...way, name, paths: [step.path], through: [step.to] };
      }
    }
    if (!best) break;
    ways.set(best.name, best);
  }

  const leadsTo = (from: string, goal: string): boolean =>
    from === goal ||
    (settled.get(from) ?? ways.get(from)?.through ?? []).some((next) => leadsTo(next, goal));
  for (const table of open) {
    const way = ways.get(table.name);
    if (!way) continue;
    const rivals = (steps.get(table.name) ?? []).filter(
      (step) =>
        along(step)?.sureness === way.sureness &&
        typeof step.path === typeof way.paths[0] &&
        !leadsTo(step.to, table.name),
    );
    const chosen =
      way.sureness === SURENESS.required
        ? rivals.filter(({ to }) => to === way.through[0])
        : rivals;
    const kept = narrowByName(chosen, schema.catalog);
    ways.set(table.name, {
      ...way,
      paths: kept.map(({ path }) => path),
      through: kept.map(({ to }) => to),
    });
  }
  return ways;
}

/** Of companyId and supplierCompanyId, the first is the row's own. Of fromId and toId, neither is. */
function narrowByName(steps: Step[], catalog: Catalog): Step[] {
  const isPlain = ({ path, to }: Step): boolean => {
    const target = catalog.get(to);
    return (
      typeof path === "string" &&
      target !== undefined &&
      squeezed(path) === `${squeezed(nounOf(target))}id`
    );
  };
  return steps.filter(
    (step) => isPlain(step) || !steps.some((other) => other.to === step.to && isPlain(other)),
  );
}

const TENANT_NOUNS = [
  "tenant",
  "organization",
  "organisation",
  "org",
  "company",
  "workspace",
  "account",
  "team",
  "shop",
  "store",
  "business",
  "clinic",
  "school",
];

/** The table whose rows look like the customers, if there is one. */
export function guessTenant(
  catalog: Catalog,
  referencesFor: (tenant: string) => References,
): string | null {
  const tables = [...catalog.values()];
  const candidates = TENANT_NOUNS.flatMap((noun) =>
    tables.filter((table) => nounOf(table) === noun && table.key.length === 1),
  ).map((table) => {
    const others = tables.filter((other) => other !== table);
    const ways = guessWays(
      { catalog, references: referencesFor(table.name), tenant: table.name },
      others,
      new Map(),
    );
    return {
      name: table.name,
      reach: [...ways.values()].filter(({ sureness }) => sureness !== SURENESS.owner).length - 1,
    };
  });
  // The sort is stable, so of two that reach as far, the likelier name stays first.
  const [best] = candidates.toSorted((a, b) => b.reach - a.reach);
  return best && best.reach >= Math.max(1, tables.length / 5) ? best.name : null;
}
