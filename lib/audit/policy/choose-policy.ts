import { ATTACHED_MODULE } from "../shared/attached-module";
import type { RowTablePolicy } from "./table-policy";
import { AttachError, type Relation, type TableFacts } from "./describe-table";

const NAME_GUESSES = [
  "name",
  "fullname",
  "displayname",
  "title",
  "label",
  "subject",
  "username",
  "email",
  "number",
  "code",
  "slug",
  "sku",
  "reference",
];
const BOOKKEEPING = /^(created|updated|modified|inserted)(at|on|by(id)?)$|^lockversion$/;
const SENSITIVE = /ssn$|socialsecurity|cardnumber|^cv[cv]$|iban|^pin$|salt$|hash$|^t?otp/;

export interface AttachOptions {
  /** One of these two. */
  organizationId?: string;
  tenantColumn?: string;
  type?: string;
  name?: string;
  /** Besides the guessed ones. */
  ignore?: string[];
  secret?: string[];
}

const squeezed = (name: string): string => name.toLowerCase().replace(/[^a-z]/g, "");

/** What to record of a table, from the options and, where they are silent, from its columns' names. */
export function choosePolicy(facts: TableFacts, options: AttachOptions): RowTablePolicy {
  const names = facts.columns.map(({ name }) => name);
  const column = (given: string): string => {
    const found =
      names.find((name) => name === given) ??
      names.find((name) => name.toLowerCase() === given.toLowerCase());
    if (!found)
      throw new AttachError(`${facts.table} has no column ${given}. It has ${names.join(", ")}.`);
    return found;
  };
  const tenant = options.tenantColumn && column(options.tenantColumn);
  const key = facts.key.length > 1 ? facts.key.filter((name) => name !== tenant) : facts.key;
  const guessedSecret = facts.columns
    .filter(({ name, looksSecret }) =>
      // As a key, token_id or commit_hash only tells rows apart, whereas a token is the secret itself.
      facts.key.includes(name)
        ? looksSecret && !squeezed(name).endsWith("id")
        : looksSecret || SENSITIVE.test(squeezed(name)),
    )
    .map(({ name }) => name);
  const secret = [...new Set([...guessedSecret, ...(options.secret ?? []).map(column)])];
  const guessedName = NAME_GUESSES.flatMap((guess) =>
    names.filter((name) => squeezed(name) === guess && !secret.includes(name)),
  );
  const name = options.name ? column(options.name) : guessedName[0];
  const shown = secret.find((candidate) => [name, tenant, ...key].includes(candidate));
  if (shown)
    throw new AttachError(
      `${shown} of ${facts.table} is secret, and would be shown in every entry as its key, name or organization.`,
    );

  const ignored = [
    tenant ?? [],
    names.filter((candidate) => BOOKKEEPING.test(squeezed(candidate))),
    (options.ignore ?? []).map(column),
  ].flat();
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
    rules: Object.fromEntries(secret.map((candidate) => [candidate, { secret: true }])),
    attached: { root: facts.table, shape: facts.shape, numbers: facts.numbers },
  };
}

/** A statement fires the triggers of the table that it names, so each partition needs its own. */
export function partitionPolicy(
  policy: RowTablePolicy,
  { table, shape, numbers }: Relation,
): RowTablePolicy {
  return { ...policy, table, attached: { root: policy.table, shape, numbers } };
}
