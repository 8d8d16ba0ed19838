// A table's policy, in the database's terms. Declared models, `attach` and trailbook.json all become this,
// and its capture is written from it. It is stored as JSON, and the SQL reads it under these names.

import { escapeIdentifier } from "pg";
import type { LinkPolicy } from "../../../packages/prisma/src/policy";

/** How to record a column. */
export interface Rule {
  secret?: true;
  bulky?: true;
  /** Recorded whole, though it may look secret. */
  keep?: true;
  keep_paths?: string[];
  /** The member of a JSON column that is shown. */
  flattened?: string;
  /** A timestamp that has no zone, and holds UTC. */
  utc?: true;
}

/** How a row finds a record of another table, and what that record is to it. */
export interface Relation {
  table: string;
  /** That table's number among the audited tables, which `connectPolicies` fills in. */
  id?: number;
  type: string;
  /** Of this table. With several, the last is the one that reads as the reference. */
  columns: string[];
  /** The other table's columns that hold the same values. */
  matches: string[];
  /** The name under which the other table's policy lists `matches`. */
  lookup?: string;
  /** Changes carry the record's name. */
  is_label?: true;
  /** Entries also show in the record's history. */
  is_parent?: true;
  /** The row has the record's tenant. */
  is_path?: true;
  /** The row, which has no name, goes by the record's. */
  gives_name?: true;
}

/** A query for ids, as a format string that takes the organization and the starting record's id. */
export interface Audience {
  target: Relation;
  query: string;
}

/** What is known of another application's table, which can be altered without our knowing. */
export interface Attachment {
  /** The table that was attached: this one, or the one that it inherits from. */
  root: string;
  oid?: number;
  /** Each column's number, which a rename leaves alone. */
  numbers: Record<string, number>;
  formerNames?: string[];
}

interface AnyTablePolicy {
  /** Quoted, with its schema. */
  table: string;
  /** The table's bare name, which is how an intent says what it is about. */
  model: string;
  module: string;
  /** The column that holds the organization; empty if there is none. */
  tenant: string;
  /** The operator's organization, for rows that have no tenant. Only the tables of trailbook.json have it. */
  fallback?: string;
  attached?: Attachment;
  audience?: Audience[];
  /** Its entries are not for the tenants' own eyes. */
  internal?: true;
}

export interface RowTablePolicy extends AnyTablePolicy {
  type: string;
  /** Of every row. */
  organization?: string;
  /** Its rows are the tenants. */
  is_tenant?: true;
  key: string[];
  /** Given if the key is secret, and is shown as a digest. */
  key_salt?: string;
  /** Columns that make the name together. If they are empty, `name` serves. */
  name_parts?: string[];
  name?: string;
  workspace?: string;
  /** The time or flag that marks a row as deleted. */
  soft_delete?: string;
  /** The columns of the two records that it links. A row that is deleted and made again is the same link. */
  link?: string[];
  columns: string[];
  ignored: string[];
  rules: Record<string, Rule>;
  relations?: Relation[];
  /** The sets of columns by which other tables find its records. */
  lookups?: Record<string, string[]>;
  /** Its changes may be undone. */
  undo?: true;
}

export interface LinkTablePolicy extends AnyTablePolicy {
  list: string;
  relations: [owner: Relation, item: Relation];
  actions: LinkPolicy["actions"];
}

export type TablePolicy = RowTablePolicy | LinkTablePolicy;

export interface CapturePlan {
  schema: string;
  tables: TablePolicy[];
  /** The tables of the models that are declared unaudited. */
  exempt: string[];
}

export function secretColumns({ rules }: RowTablePolicy): string[] {
  return Object.keys(rules).filter((name) => rules[name]?.secret);
}

export function keptPaths({ rules }: RowTablePolicy): string[] {
  return Object.entries(rules).flatMap(
    ([name, rule]) => rule.keep_paths ?? (rule.keep ? name : []),
  );
}

export function qualifiedName(schema: string, table: string): string {
  return `${escapeIdentifier(schema)}.${escapeIdentifier(table)}`;
}

/** Gives each relation its table's number and a lookup there, and each table the lookups that are used. */
export function connectPolicies(policies: TablePolicy[], ids: Map<string, number>): TablePolicy[] {
  const connected = structuredClone(policies);
  const byTable = new Map(connected.map((policy) => [policy.table, policy]));
  for (const policy of connected) {
    if (policy.audience && !policy.internal)
      policy.audience = policy.audience.filter(
        ({ target }) => !byTable.get(target.table)?.internal,
      );
    const { relations = [], audience = [] } = policy;
    for (const relation of [...relations, ...audience.map(({ target }) => target)]) {
      const target = byTable.get(relation.table);
      if (!target || "list" in target)
        throw new Error(`${relation.table} is not audited as records.`);
      // An entry is sealed whole, so one that a tenant may read must not name an internal record at all.
      if (target.internal && !policy.internal && !("list" in policy)) {
        delete relation.is_label;
        delete relation.is_parent;
        delete relation.gives_name;
      }
      relation.id = ids.get(relation.table);
      relation.lookup = relation.matches.join();
      target.lookups = { ...target.lookups, [relation.lookup]: relation.matches };
    }
  }
  return connected;
}
