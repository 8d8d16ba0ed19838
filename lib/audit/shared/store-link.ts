// With a store, the trail is in one database and the application's tables are in another. A connection
// to the trail carries the way to the other, so that the same code reads the trail either way.

import type { Pool } from "pg";
import type { Queryable } from "./queryable";

export interface StoreLink {
  /** The application's database, as the same kind of role as the connection that has this link. */
  application: Pool;
  /**
   * Moves waiting entries to the store: some of them, and all that are about these records.
   * It never fails, and says whether it got that far.
   */
  catchUp(resourceIds?: string[]): Promise<boolean>;
  /** Lets the application's database read these entries while `work` runs. */
  lend<Result>(entries: EntryKey[], work: () => Promise<Result>): Promise<Result>;
}

export interface EntryKey {
  organizationId: string;
  id: string;
}

export interface Linked {
  storeLink?: StoreLink;
}

/** Undefined without a store. */
export function storeLinkOf(trail: Queryable): StoreLink | undefined {
  return (trail as Linked).storeLink;
}

export function applicationOf<Trail extends Queryable>(trail: Trail): Trail | Pool {
  return storeLinkOf(trail)?.application ?? trail;
}

/** Each database that has audited tables, the trail's first. */
export function databasesOf(trail: Queryable): Queryable[] {
  return [...new Set([trail, applicationOf(trail)])];
}

/** For what a read can do without, so that the trail can be read while the application's database is away. */
export function unlessApplicationIsAway<Result>(
  trail: Queryable,
  asked: Promise<Result>,
  otherwise: Result,
): Promise<Result> {
  return storeLinkOf(trail) ? asked.catch(() => otherwise) : asked;
}

/** Whether this is an application's database whose trail is in a store. */
export async function isCaptureOnly(database: Queryable): Promise<boolean> {
  const { rowCount } = await database.query(
    `select where to_regclass('trailbook_audit.outbox') is not null
       and to_regclass('trailbook_audit.leaves') is null`,
  );
  return rowCount === 1;
}
