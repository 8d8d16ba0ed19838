import { searchedWords, TYPE_SEPARATORS } from "./pasted-names";
import { fold, LIGATURES, MARKS, PLAIN_LETTERS, WORD_CHARACTERS } from "./words";
import { lowerCase, sql, type Sql } from "../../shared/sql";

// Unlike jsonb_array_elements, this cannot fail the whole search on one row of the wrong shape.
export const CHANGES = sql`jsonb_path_query(changes, 'lax $[*] ? (@.type() == "object")')`;

const SEARCHED_TEXT = sql`concat_ws(e'\n', resource_name, user_name, user_email, impersonator_name, reason, (
  select string_agg(leaf #>> '{}', e'\n')
  from ${CHANGES} change, jsonb_path_query(
    change - '{op,omitted,json_null,old_ids,new_ids}'::text[],
    'strict $.** ? (@.type() == "string" || @.type() == "number")'
  ) leaf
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

const IS_NAMED_BY_WORD = sql`(
  array[resource_id, user_id, impersonator_id, request_id] && word.ids
  or jsonb_path_query_array(parents, 'lax $[*].resource_id ? (@.type() == "string")') ?| word.ids
  or id = word."entryId"
  or ${toTypeKey(sql`resource_type`)} = any (word.types)
)`;

/**
 * Every word names the entry by an id or its type, or else stands somewhere in it: at the start of a
 * word, or anywhere in a script without spaces.
 */
export function textCondition(text: string): Sql {
  const words = searchedWords(text).map(({ word, ...names }) => ({
    pattern: patternOf(fold(word)),
    ...names,
  }));
  return sql`${FOLDED_TEXT} ~ all (array(
    select pattern
    from jsonb_to_recordset(${JSON.stringify(words)}::jsonb) word (pattern text, ids text[], "entryId" uuid, types text[])
    where ${IS_NAMED_BY_WORD} is not true
  ))`;
}
