// What to record of each column, and which of them name a row.

import { guessSecrets } from "../choose-policy";
import { BOOKKEEPING, NAME_GUESSES, squeezed } from "../column-names";
import type { TableConfig } from "../config";
import type { CatalogTable } from "../read-catalog";
import type { Column } from "../read-table";
import { nounOf } from "./table-names";

const isText = ({ baseType, type }: Column): boolean =>
  /^(text|varchar|bpchar)$/.test(baseType ?? "") || type.endsWith("citext");

/** Plain words that hold the secret in a table of this kind. */
const SECRETS_BY_TABLE: [noun: RegExp, column: RegExp][] = [
  [
    /(^| )(token|secret|credential|otp|password|verification|(api|access|secret|signing|license) key|apikey)$/,
    /^(value|key|code|hash|data|digest)$/,
  ],
  [
    /(^| )(backup|recovery|login|auth|authorization|reset|verification|invite) code$/,
    /^(value|code|hash)$/,
  ],
  // Whoever knows the address of a shared page or an invitation can open it.
  [
    /(^| )(share|share link|shared link|magic link|invite|invitation|invite link)$/,
    /^(slug|code|key|hash)$/,
  ],
  // As text, nothing in it could be told apart. It is often encrypted.
  [
    /(^| )(transport|integration|connection|provider|data source)$/,
    /^(config|configuration|settings)$/,
  ],
];

const HOLDS_FILES = /(^| )(file|blob|image|upload|asset|avatar|document data)$/;
const LAST_SEEN =
  /^last(seen|used|active|activity|accessed|visited|viewed|modified)(at|on|by|byuserid)?$/;

function isBulky(table: CatalogTable, column: Column): boolean {
  const name = squeezed(column.name);
  if (
    /^_?bytea$/.test(column.baseType ?? "") ||
    /(^|\.)(vector|halfvec|geometry|geography)\b/.test(column.type)
  )
    return true;
  return (
    isText(column) &&
    (/base64/i.test(column.name) ||
      /^(bytes|blob|signature)$|^(file|image)(data|contents?)$/.test(name) ||
      (HOLDS_FILES.test(nounOf(table)) && /(data|contents?)$/.test(name)))
  );
}

/** `isReference` columns tell rows apart, whatever they are called. */
export function guessColumns(
  table: CatalogTable,
  columns: Column[],
  isReference: (name: string) => boolean,
): Required<Pick<TableConfig, "secret" | "bulky" | "ignored">> {
  const named = guessSecrets(table);
  const isSecret = (column: Column): boolean =>
    (named.includes(column.name) && !isReference(column.name)) ||
    ((isText(column) || column.baseType === "bytea") &&
      SECRETS_BY_TABLE.some(
        ([noun, name]) => noun.test(nounOf(table)) && name.test(squeezed(column.name)),
      ));
  const isIgnored = ({ name, baseType }: Column): boolean =>
    !table.key.includes(name) &&
    (BOOKKEEPING.test(squeezed(name)) || LAST_SEEN.test(squeezed(name)) || baseType === "tsvector");
  const namesOf = (test: (column: Column) => boolean): string[] =>
    columns.filter(test).map(({ name }) => name);
  return {
    secret: namesOf(isSecret),
    bulky: namesOf(
      (column) =>
        !isSecret(column) &&
        !table.key.includes(column.name) &&
        !isReference(column.name) &&
        isBulky(table, column),
    ),
    ignored: namesOf(isIgnored),
  };
}

export function guessSoftDelete(columns: Column[]): string | undefined {
  return columns.find(
    ({ name, baseType }) =>
      /^(deleted(at|on|date)?|isdeleted|trashedat|discardedat)$/.test(squeezed(name)) &&
      /^(bool|date|timestamp)/.test(baseType ?? ""),
  )?.name;
}

export function guessName(
  table: CatalogTable,
  { secret = [], bulky = [] }: TableConfig,
): Pick<TableConfig, "name" | "orName"> {
  const usable = table.columns.filter(
    (column) =>
      ![...secret, ...bulky].includes(column.name) &&
      (isText(column) ||
        (/^int/.test(column.baseType ?? "") && /number$/.test(squeezed(column.name)))),
  );
  const find = (...guesses: string[]): string | undefined =>
    guesses.flatMap((guess) => usable.filter(({ name }) => squeezed(name) === guess))[0]?.name;
  const noun = squeezed(nounOf(table));
  const [first, last] = [find("firstname", "givenname"), find("lastname", "familyname", "surname")];
  const single = find(
    ...NAME_GUESSES.flatMap((guess) => (noun === "user" ? guess : [guess, noun + guess])),
    ...["filename", "domain", "hostname", "url", `${noun}url`, "key", "identifier", "provider"],
  );
  const name = first && last && !find("name", "fullname", "displayname") ? [first, last] : single;
  const orName = find("username", "email");
  return orName && orName !== name ? { name, orName } : { name };
}
