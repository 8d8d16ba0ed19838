/** A `control` statement writes no row, and must not have another put before it or around it. */
export type StatementKind = "write" | "read" | "control";

const COMMENTS = /^(?:\s|--.*\n|\/\*[^]*?\*\/)+/;
const CONTROL =
  /^(?:set\s+(?!\s|constraints\b)|(?:reset|show|lock|savepoint|release|vacuum|analyze|cluster|reindex|discard|alter\s+system|(?:create|drop)\s+(?:unique\s+)?(?:index|database))\b)/i;
const WRITING_WORD = /\b(?:insert|(?<!for\s|key\s)update|delete|merge|into)\b/i;
const CALLED_NAME = /(?<![\w"$.])([\w"$.]+)\s*\(/g;

// Any other name before a bracket may be a function that writes.
const HARMLESS_NAMES = new Set(
  `select from join on using where and or not in exists any all as by over filter values distinct union when
   then else cast coalesce nullif count sum avg min max lower upper length extract date_trunc now
   current_setting set_config`.split(/\s+/),
);

export function isModelRead(action: string): boolean {
  return /^(find|count|aggregate|groupBy)/.test(action);
}

export function isRaw(action: string): boolean {
  return action === "queryRaw" || action === "executeRaw";
}

/** What raw SQL does, as far as its words show. In doubt, it is a write. */
export function kindOfSql(text: string): StatementKind {
  const sql = text.replace(COMMENTS, "");
  if (/;\s*\S/.test(sql)) return "write";
  if (CONTROL.test(sql)) return "control";
  if (!/^(?:select|with)\b/i.test(sql) || WRITING_WORD.test(sql)) return "write";
  const calls = [...sql.matchAll(CALLED_NAME)];
  return calls.every(([, name = ""]) => HARMLESS_NAMES.has(name.toLowerCase())) ? "read" : "write";
}
