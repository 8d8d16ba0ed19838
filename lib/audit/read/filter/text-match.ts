import { searchedWords, TYPE_SEPARATORS, type SearchedWord } from "./pasted-names";
import { fold, LIGATURES, MARKS, PLAIN_LETTERS, WORD_CHARACTERS } from "./words";
import { list, lowerCase, sql, type Sql } from "../../shared/sql";

// Unlike jsonb_array_elements, this cannot fail the whole search on one row of the wrong shape.
export const CHANGES = sql`jsonb_path_query(changes, 'lax $[*] ? (@.type() == "object")')`;

// Citus cannot plan this with both functions in one FROM.
const SEARCHED_TEXT = sql`concat_ws(e'\n', resource_name, user_name, user_email, impersonator_name, reason, (
  select string_agg(leaf #>> '{}', e'\n') from (
    select jsonb_path_query(
      change - '{op,omitted,json_null,old_ids,new_ids}'::text[],
      'strict $.** ? (@.type() == "string" || @.type() == "number")'
    ) as leaf from ${CHANGES} change
  ) leaves
))`;

const FOLDED_TEXT = Object.entries(LIGATURES).reduce(
  (text, [ligature, letters]) => sql`replace(${text}, ${ligature}, ${letters})`,
  sql`translate(
    ${lowerCase(sql`regexp_replace(normalize(${SEARCHED_TEXT}, nfkd), ${MARKS}, '', 'g')`)},
    ${PLAIN_LETTERS.from}, ${PLAIN_LETTERS.to}
  )`,
);

const STARTS_WITH_WORD = new RegExp(`^[${WORD_CHARACTERS}]`);

function patternOf(word: string): string {
  const literal = word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return STARTS_WITH_WORD.test(word) ? `(^|[^${WORD_CHARACTERS}])${literal}` : literal;
}

/** As `typeKey` does. */
export function toTypeKey(text: Sql): Sql {
  return sql`translate(${lowerCase(text)}, ${TYPE_SEPARATORS}, '')`;
}

/** What the text must match. The empty pattern matches any, and stands for a word that names the entry. */
function patternFor({ word, ids, entryId, types }: SearchedWord): Sql {
  const pattern = sql`${patternOf(fold(word))}::text`;
  if (ids.length === 0) return pattern;
  return sql`case when array[resource_id, user_id, impersonator_id, request_id] && ${ids}::text[]
    or jsonb_path_query_array(parents, 'lax $[*].resource_id ? (@.type() == "string")') ?| ${ids}::text[]
    or id = ${entryId}::uuid
    or ${toTypeKey(sql`resource_type`)} = any (${types}::text[])
    then '' else ${pattern} end`;
}

/**
 * Every word names the entry by an id or its type, or else stands somewhere in it: at the start of a
 * word, or anywhere in a script without spaces.
 */
export function textCondition(text: string): Sql {
  return sql`${FOLDED_TEXT} ~ all (array[${list(searchedWords(text).map(patternFor))}]::text[])`;
}
