import { fieldPath } from "../describe/changes";

export type KeepRule = { keep: true } | { keep_paths: string[] };

/** A path as an entry's `field` has it, such as `settings.theme`, with its first part made a column. */
export function splitPath(path: string, toColumn: (name: string) => string): string[] {
  const [first = "", ...keys] = fieldPath(path);
  return [toColumn(first), ...keys];
}

/** The rules that keep these columns, or these members of JSON columns, in the clear. */
export function keepRules(paths: string[][]): Record<string, KeepRule> {
  const columns = new Set(paths.map(([column = ""]) => column));
  return Object.fromEntries(
    [...columns].map((column): [string, KeepRule] => {
      const own = paths.filter(([first]) => first === column);
      if (own.some((path) => path.length === 1)) return [column, { keep: true }];
      const fields = own.map((path) =>
        path.map((part) => part.replace(/[\\.]/g, "\\$&")).join("."),
      );
      return [column, { keep_paths: fields }];
    }),
  );
}
