import { z } from "zod";
import type { Entry } from "../../entry";
import { QueryError } from "../../shared/query-error";
import { sql, type Sql } from "../../shared/sql";

const cursorSchema = z.tuple([
  z.enum(["older", "newer"]),
  z.iso.datetime({ precision: 3 }).regex(/^[1-9]/),
  z.guid(),
]);

export interface Cursor {
  direction: "older" | "newer";
  createdAt: string;
  id: string;
}

/** A position beside an entry. Times tie, so the id is part of it. */
export function encodeCursor(
  direction: Cursor["direction"],
  entry: Pick<Entry, "created_at" | "id">,
): string {
  return Buffer.from([direction, entry.created_at, entry.id].join(" ")).toString("base64url");
}

export function decodeCursor(cursor: string): Cursor {
  const parsed = cursorSchema.safeParse(Buffer.from(cursor, "base64url").toString().split(" "));
  if (!parsed.success)
    throw new QueryError('"cursor" is not one of ours. Pass next_cursor unchanged.');
  const [direction, createdAt, id] = parsed.data;
  return { direction, createdAt, id };
}

export function cursorCondition({ direction, createdAt, id }: Cursor): Sql {
  const beyond = direction === "older" ? sql`<` : sql`>`;
  return sql`(created_at, id) ${beyond} (${createdAt}::timestamptz, ${id}::uuid)`;
}
