import type { FacetCount } from "../../../../lib/audit/read/results/facet-counts";
import { QUALIFIERS, type Names } from "../../../../lib/audit/read/search-syntax/qualifiers";
import { quoteIfNeeded, splitTerms } from "../../../../lib/audit/read/search-syntax/terms";
import { useApi } from "../client/use-api";
import { useTenants } from "./use-tenants";

const MAX_COMPLETIONS = 12;

export interface Completion {
  label: string;
  hint?: string;
  /** The whole line once it is chosen, and where the caret goes. */
  line: string;
  caret: number;
}

/** What could stand at the caret: a qualifier, or one of the values that it has in the trail. */
export function useCompletions(
  line: string,
  caret: number,
  names: Names,
  within: string,
  hasTenants: boolean,
): Completion[] {
  const term = splitTerms(line).find(({ start, end }) => start < caret && caret <= end);
  const qualifier = QUALIFIERS.get(term?.qualifier ?? "");
  const { body } = useApi<{ values: FacetCount[] }>(
    qualifier?.hasValues
      ? `/api/audit-logs/facets?facet=${qualifier.parameter}${within && `&${within}`}`
      : undefined,
  );
  const typed = term?.value.toLowerCase().replace(/^-$/, "") ?? "";
  const isTenant = hasTenants && term?.qualifier === "org";
  const { found } = useTenants(isTenant ? typed : undefined);
  const complete = (text: string): Pick<Completion, "line" | "caret"> => {
    const minus = term?.isNegated || term?.value === "-" ? "-" : "";
    const head = line.slice(0, term?.start ?? caret) + minus + text;
    const tail = line.slice(term?.end ?? caret);
    return { line: head + (text.endsWith(" ") ? tail.trimStart() : tail), caret: head.length };
  };

  if (!term?.qualifier) {
    return [...QUALIFIERS]
      .filter(([name]) => name.startsWith(typed) && !term?.isQuoted)
      .slice(0, MAX_COMPLETIONS)
      .map(([name, { help }]) => ({ label: `${name}:`, hint: help, ...complete(`${name}:`) }));
  }
  // By id, as two tenants may have one name.
  if (isTenant) {
    return (found?.tenants ?? []).slice(0, MAX_COMPLETIONS).map(({ id, name }) => ({
      label: name,
      hint: name === id ? undefined : id,
      ...complete(`org:${quoteIfNeeded(id)} `),
    }));
  }
  const known = qualifier && names[qualifier.parameter];
  const values = (body?.values ?? []).map(({ value, name }) => ({
    value: known?.find(({ id }) => id === value)?.name ?? value,
    name,
  }));
  const wildcards =
    term.qualifier === "event"
      ? new Set(values.map(({ value }) => value.replace(/[^.]*$/, "*")))
      : [];
  return [...[...wildcards].map((value) => ({ value, name: null })), ...values]
    .filter(
      ({ value, name }) =>
        value.toLowerCase() !== typed && `${value} ${name ?? ""}`.toLowerCase().includes(typed),
    )
    .slice(0, MAX_COMPLETIONS)
    .map(({ value, name }) => ({
      label: value,
      hint: name ?? undefined,
      ...complete(`${term.qualifier}:${quoteIfNeeded(value)} `),
    }));
}
