import { fieldOf, type ValueColumn } from "./columns";
import { readingsOf, type DecimalMark } from "./read-number";
import { tidy } from "./read-table";
import type { Names, StoredValue } from "./stored-contacts";

export interface CellContext {
  names: Names;
  decimalMark: DecimalMark | undefined;
}

type Reading<Value> = { value: Value } | { cause: string };

const YES = /^(yes|y|true|1)$/i;
const NO = /^(no|n|false|0)$/i;

/** Takes off the apostrophe that an export puts before what could run as a formula. */
export function withoutGuard(cell: string): string {
  return cell.replace(/^'(?=[\t\n]|\s*[=+\-@＝＋－＠])/, "").trim();
}

function readReference(kind: keyof Names, text: string, names: Names): Reading<string> {
  const alike = [...names[kind]].filter(
    ([, name]) => tidy(name).toLowerCase() === text.toLowerCase(),
  );
  const [match, rival] = alike.length > 1 ? alike.filter(([, name]) => name === text) : alike;
  if (match && !rival) return { value: match[0] };
  return alike.length > 1
    ? { cause: `Several ${kind}s have this name. Spell it exactly, or rename one.` }
    : { cause: `No ${kind} has this name. Create it first, or clear the cell.` };
}

/** From a cell to what the contact's form would send. The rest is for the field's schema to judge. */
function toFormValue(column: ValueColumn, text: string, context: CellContext): Reading<unknown> {
  if (column !== "notes" && column !== "tags" && text.includes("\n")) {
    return { cause: "Remove the line break, or look for a stray quote." };
  }
  switch (column) {
    case "status":
      return { value: text.toLowerCase() };
    case "subscribed":
      return { value: YES.test(text) || (NO.test(text) ? false : text) };
    case "tags":
      return { value: text.split(/[,\n]/).filter((tag) => tag.trim()) };
    case "team":
    case "workspace":
      return text ? readReference(column, text, context.names) : { value: "" };
    case "phone":
      return /^\d([.,]\d+)?E\+\d+$/i.test(text)
        ? {
            cause:
              "A spreadsheet has rounded this number. Format the column as text and enter it again.",
          }
        : { value: text };
    case "lifetime_value": {
      const [value = text, other] = readingsOf(text.normalize("NFKC"), context.decimalMark);
      return other
        ? { cause: `This could be ${value} or ${other}. Write it with two or four decimals.` }
        : { value };
    }
    default:
      return { value: text };
  }
}

export function readCell(
  column: ValueColumn,
  cell: string,
  context: CellContext,
): Reading<StoredValue> {
  const reading = toFormValue(column, withoutGuard(cell), context);
  if ("cause" in reading) return reading;
  const { data, error } = fieldOf(column).schema.safeParse(reading.value);
  return error
    ? { cause: error.issues[0]?.message ?? "This is not valid." }
    : { value: data as StoredValue };
}
