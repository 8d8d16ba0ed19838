// Follows a row through changes of its key. An entry that changes a key is filed under the new one, and names
// the old one as its last parent.

import { fieldPath } from "../../describe/changes";
import type { EntryRow } from "../../entry";
import { QueryError } from "../../shared/query-error";
import type { Queryable } from "../../shared/queryable";
import { all, any, isOneOf, sql, type Sql } from "../../shared/sql";
import { lowerAscii } from "../filter/stored-forms";

const MAX_HISTORY = 50_000;
const MAX_KEYS = 100;

export type HistoryRow = EntryRow & { is_visible: boolean | null };

/** The time in which one row had a key. A row that is deleted and made again counts as the same. */
export interface Tenure {
  key: string;
  /** Oldest first, with the arrival and without the departure. */
  rows: HistoryRow[];
  /** The entry that gave the row this key, and the one that gave it another. */
  arrival?: HistoryRow;
  departure?: HistoryRow;
  /** The entries by which another row left the key before, and took it afterwards. */
  vacatedBy?: HistoryRow;
  takenBy?: HistoryRow;
}

export interface KeySearch {
  organizationId: string;
  /** The table's present type, and its former ones. */
  types: string[];
  keyNames: string[];
  /** Which entries are read at all, and which of those the viewer may see. */
  only?: Sql;
  isVisible?: Sql;
  /** False for an entry that is left out, and not missed. */
  isShown?(row: HistoryRow): boolean;
}

export class KeyHistory {
  private readonly tenures = new Map<string, Tenure[]>();
  private count = 0;

  constructor(
    private readonly trail: Queryable,
    private readonly search: KeySearch,
  ) {}

  /** The key that the entry took from its row, if it did. */
  formerKey({
    operation,
    parents,
    changes,
    resource_id,
    resource_type,
  }: EntryRow): string | undefined {
    const last = operation === "update" ? parents?.at(-1) : undefined;
    // A parent can be of the same type too, as in a tree.
    const isChange =
      last?.resource_type === resource_type &&
      last.resource_id !== resource_id &&
      changes.some(({ field }) => this.search.keyNames.includes(fieldPath(field)[0] ?? ""));
    return isChange ? last.resource_id : undefined;
  }

  private async read(key: string): Promise<HistoryRow[]> {
    const {
      organizationId,
      types,
      keyNames,
      only,
      isVisible = sql`true`,
      isShown = () => true,
    } = this.search;
    const changesKey = any(
      keyNames.map(
        (name) =>
          sql`changes @> ${JSON.stringify([{ field: name.replace(/[\\.]/g, "\\$&") }])}::jsonb`,
      ),
    );
    const query = sql`select *, ${isVisible} as is_visible from trailbook_audit.entries where ${all(
      [
        sql`organization_id = ${organizationId} and operation is not null`,
        isOneOf(sql`lower(resource_type collate "C")`, types.map(lowerAscii)),
        any([
          sql`resource_id = ${key}`,
          sql`parents @> ${JSON.stringify([{ resource_id: key }])}::jsonb and operation = 'update' and ${changesKey}`,
        ]),
        only,
      ],
    )} order by created_at, id limit ${MAX_HISTORY + 1}`;
    const { rows } = await this.trail.query<HistoryRow>(query.toQuery());
    this.count += rows.length;
    return rows.filter((row) =>
      row.resource_id === key ? isShown(row) : this.formerKey(row) === key,
    );
  }

  /** Throws if what has been read is not the whole history. */
  demandWithinLimits(): void {
    if (this.count > MAX_HISTORY)
      throw new QueryError(
        `This record has more than ${MAX_HISTORY} changes, too many to roll back.`,
      );
    if (this.tenures.size > MAX_KEYS)
      throw new QueryError(`This record has had more than ${MAX_KEYS} keys, too many to follow.`);
  }

  /** Oldest first, and together they cover all time: where no row had the key, a tenure has no entries. */
  async tenuresOf(key: string): Promise<Tenure[]> {
    const known = this.tenures.get(key);
    if (known) return known;
    let open: Tenure = { key, rows: [] };
    const tenures = [open];
    for (const row of await this.read(key)) {
      if (row.resource_id !== key) {
        open.departure = row;
        tenures.push((open = { key, rows: [], vacatedBy: row }));
      } else if (this.formerKey(row) !== undefined) {
        open.takenBy = row;
        tenures.push((open = { key, rows: [row], arrival: row }));
      } else open.rows.push(row);
    }
    this.tenures.set(key, tenures);
    return tenures;
  }

  private async neighbour(
    key: string | undefined,
    isIt: (tenure: Tenure) => boolean,
  ): Promise<Tenure | undefined> {
    const isOverLimit = this.tenures.size > MAX_KEYS || this.count > MAX_HISTORY;
    if (key === undefined || (isOverLimit && !this.tenures.has(key))) return undefined;
    return (await this.tenuresOf(key)).find(isIt);
  }

  /**
   * One row's tenures, oldest first. Under its other keys it goes no further than its creation and its
   * deletion, and no further than the viewer may see.
   */
  async follow(start: Tenure): Promise<Tenure[]> {
    const line = [start];
    const isVisible = ({ rows }: Tenure): boolean => rows.every((row) => row.is_visible);
    for (let first = start; first.arrival;) {
      const { arrival } = first;
      const found = await this.neighbour(
        this.formerKey(arrival),
        ({ departure }) => departure?.id === arrival.id,
      );
      if (!found || !isVisible((first = sinceCreation(found)))) break;
      line.unshift(first);
    }
    for (let last = start; last.departure;) {
      const { departure } = last;
      const found = await this.neighbour(
        departure.resource_id,
        ({ arrival }) => arrival?.id === departure.id,
      );
      if (!found || !isVisible((last = untilDeletion(found)))) break;
      line.push(last);
    }
    return line;
  }
}

function sinceCreation(tenure: Tenure): Tenure {
  const index = tenure.rows.findLastIndex(({ operation }) => operation === "insert");
  return index < 0 ? tenure : { ...tenure, rows: tenure.rows.slice(index), arrival: undefined };
}

/** A later creation under the key is another row's. */
function untilDeletion(tenure: Tenure): Tenure {
  const index = tenure.rows.findIndex(({ operation }) => operation === "insert");
  if (index < 0) return tenure;
  const rows = tenure.rows.slice(0, index);
  return { ...tenure, rows, departure: undefined, takenBy: tenure.rows[index] };
}
