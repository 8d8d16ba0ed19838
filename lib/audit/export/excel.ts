// What a cell may hold in Excel, which spills a longer one into the next rows.

import type { Entry, Json } from "../entry";
import { shortenChange, shortenChanges, shortenJson, shortenText } from "./shorten";
import type { Cell } from "./spreadsheet";

/** In UTF-16 units. One of Excel's 32,767 is kept for the apostrophe before a formula. */
const CELL_ROOM = 32_766;
const MAX_LINE_FEEDS = 253;
/** Excel keeps 15 digits of a number, and turns the rest into zeros. */
const TOO_PRECISE = /^(?=-?\d+(?:\.\d+)?$)-?[0.]*[1-9](?:\.?\d){15}/;

/** Shortens what goes into JSON cells, which must stay valid. */
export function fitEntry(entry: Entry, hasRowPerChange: boolean): Entry {
  const fit = <Value extends Json>(value: Value): Value => shortenJson(value, CELL_ROOM) as Value;
  return {
    ...entry,
    parents: fit(entry.parents),
    metadata: { ...entry.metadata, details: fit(entry.metadata.details) },
    changes: hasRowPerChange
      ? entry.changes.map((change) => shortenChange(change, CELL_ROOM))
      : shortenChanges(entry.changes, CELL_ROOM),
  };
}

export function fitCell(cell: Cell): Cell {
  if (cell === null || cell === undefined) return cell;
  const text = String(cell);
  if (TOO_PRECISE.test(text)) return `'${shortenText(text, CELL_ROOM)}`;
  if (text.length <= MAX_LINE_FEEDS) return cell;
  let lines = 0;
  return shortenText(text, CELL_ROOM).replace(/\r\n?|\n/g, (end) =>
    ++lines > MAX_LINE_FEEDS ? "↵" : end,
  );
}
