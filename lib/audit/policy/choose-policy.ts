import { ATTACHED_MODULE } from "../shared/attached-module";
import { BOOKKEEPING, NAME_GUESSES, squeezed } from "./column-names";
import { keepRules, splitPath } from "./keep-rules";
import type { TableFacts } from "./read-table";
import type { Attachment, RowTablePolicy, TablePolicy } from "./table-policy";
import { AttachError } from "./describe-table";

export interface AttachOptions {
  /** One of these two. */
  organizationId?: string;
  tenantColumn?: string;
  type?: string;
  name?: string;
  /** Besides the guessed ones. */
  ignore?: string[];
  secret?: string[];
  /** Columns, or paths into JSON columns, that are recorded whatever would be guessed. */
  keep?: string[];
}

function keyOf({ key }: TableFacts, tenant: string | undefined): string[] {
  return key.length > 1 ? key.filter((name) => name !== tenant) : key;
}

export function guessSecrets({ columns, key }: TableFacts): string[] {
  // As a key, token_id or commit_hash only tells rows apart, whereas a token is the secret itself.
  const isIdentifier = (name: string): boolean =>
    key.includes(name) && /(id|hash)$/.test(squeezed(name));
  return columns
    .filter(({ name, looksSecret }) => looksSecret && !isIdentifier(name))
    .map(({ name }) => name);
}

function secretRules(names: string[]): RowTablePolicy["rules"] {
  return Object.fromEntries(names.map((name) => [name, { secret: true }]));
}

export function numbersOf({ oid, columns }: TableFacts): Pick<Attachment, "oid" | "numbers"> {
  return { oid, numbers: Object.fromEntries(columns.map(({ name, number }) => [name, number])) };
}

/**
 * What to record of a table, from the options and, where they are silent, from its columns' names.
 * `earlierSecrets` stay secret unless they are kept by name: leaving out a flag must not expose them.
 */
export function choosePolicy(
  facts: TableFacts,
  options: AttachOptions,
  earlierSecrets: string[] = [],
): RowTablePolicy {
  const names = facts.columns.map(({ name }) => name);
  const find = (given: string): string | undefined =>
    names.find((name) => name === given) ??
    names.find((name) => name.toLowerCase() === given.toLowerCase());
  const column = (given: string): string => {
    const found = find(given);
    if (!found)
      throw new AttachError(`${facts.table} has no column ${given}. It has ${names.join(", ")}.`);
    return found;
  };
  const tenant = options.tenantColumn && column(options.tenantColumn);
  const key = keyOf(facts, tenant);
  const [declaredSecret, declaredIgnored] = [
    (options.secret ?? []).map(column),
    (options.ignore ?? []).map(column),
  ];
  const keptRules = keepRules(
    (options.keep ?? []).map((given) => (find(given) ? [column(given)] : splitPath(given, column))),
  );
  const isKept = (name: string): boolean => "keep" in (keptRules[name] ?? {});
  const contradicted = [...declaredSecret, ...declaredIgnored].find((name) =>
    Object.hasOwn(keptRules, name),
  );
  if (contradicted)
    throw new AttachError(`${contradicted} of ${facts.table} cannot be both kept and left out.`);

  const secret = [...guessSecrets(facts), ...earlierSecrets, ...declaredSecret].filter(
    (name) => names.includes(name) && !isKept(name),
  );
  const partlyKept = secret.find((name) => Object.hasOwn(keptRules, name));
  if (partlyKept)
    throw new AttachError(
      `${partlyKept} of ${facts.table} is secret as a whole, so no path inside it can be kept.`,
    );
  const guessedName = NAME_GUESSES.flatMap((guess) =>
    names.filter((name) => squeezed(name) === guess && !secret.includes(name)),
  );
  const name = options.name ? column(options.name) : guessedName[0];
  const shown = secret.find((candidate) => [name, tenant, ...key].includes(candidate));
  if (shown)
    throw new AttachError(
      `${shown} of ${facts.table} is secret, and would be shown in every entry as its key, name or organization. If it is no secret, pass --keep ${shown}.`,
    );

  const bookkeeping = names.filter(
    (candidate) => BOOKKEEPING.test(squeezed(candidate)) && !isKept(candidate),
  );
  const ignored = [tenant ?? [], bookkeeping, declaredIgnored].flat();
  return {
    table: facts.table,
    model: facts.bareName,
    type: options.type ?? facts.bareName,
    module: ATTACHED_MODULE,
    organization: options.organizationId,
    tenant: tenant ?? "",
    key,
    name,
    columns: names,
    ignored: [...new Set(ignored)].filter((candidate) => !key.includes(candidate)),
    rules: { ...keptRules, ...secretRules(secret) },
    attached: { root: facts.table, ...numbersOf(facts) },
  };
}

/** An attached table's policy, whose renamed columns have been followed, for the table as it is now. */
export function updatePolicy<Policy extends TablePolicy>(
  policy: Policy,
  facts: TableFacts,
): Policy {
  if (!policy.attached) return policy;
  const isRoot = policy.attached.root === policy.table;
  const formerNames = [...(policy.attached.formerNames ?? []), policy.table].filter(
    (name) => name !== facts.table,
  );
  const placed = {
    ...policy,
    table: facts.table,
    model: isRoot ? facts.bareName : policy.model,
    attached: {
      root: isRoot ? facts.table : policy.attached.root,
      ...numbersOf(facts),
      ...(formerNames.length > 0 && { formerNames }),
    },
  };
  if (!("type" in policy)) return placed;
  const columns = facts.columns.map(({ name }) => name);
  // For a table of trailbook.json, the guesses are the file's.
  if (policy.fallback) return { ...placed, columns };

  const rules = { ...secretRules(guessSecrets(facts)), ...policy.rules };
  const primaryKey = keyOf(facts, policy.tenant);
  const isUsable =
    isRoot && primaryKey.length > 0 && primaryKey.every((name) => !rules[name]?.secret);
  const key = isUsable ? primaryKey : policy.key;
  return {
    ...placed,
    key,
    columns,
    ignored: policy.ignored.filter((name) => !key.includes(name)),
    rules,
  };
}

/** A table that inherits from an attached one has triggers of its own, and its rows have the same type. */
export function childPolicy(policy: RowTablePolicy, child: TableFacts): RowTablePolicy {
  return updatePolicy(
    { ...policy, table: child.table, attached: { root: policy.table, ...numbersOf(child) } },
    child,
  );
}
