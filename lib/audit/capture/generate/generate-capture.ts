// Writes a table's capture from its policy.
//
// A row is recorded from its trigger's WHEN, which PostgreSQL evaluates as soon as the row is written.
// The trigger's function would run only at the end of the statement, by when the application's own triggers
// may have changed the row again. So WHEN does the work and returns false, and nothing is queued.

import { escapeLiteral } from "pg";
import type { RowTablePolicy, TablePolicy } from "../../policy/table-policy";
import { canonicalJson } from "../../shared/canonical-json";
import { indent, isPlainType, jsonLiteral, SIDES, type Operation } from "./column-sql";
import { CAPTURE_SCHEMA, identityVariables, type TableShape } from "./identity";
import { quickLookup } from "./quick-lookup";
import { QUICK_VARIABLES, quickPath } from "./quick-path";

export interface CaptureFunction {
  name: string;
  parameters: string;
  returns: string;
  /** A trigger calls it with the writer's rights, so anyone may, and it takes the owner's. */
  isEntryPoint: boolean;
  /** As `pg_proc.proconfig` lists them. */
  settings: string[];
  body: string;
}

export interface CaptureTrigger {
  name: string;
  /** The words of its definition before the table's name and after it, as PostgreSQL prints them. */
  event: string;
  action: string;
}

const OPERATIONS = ["insert", "update", "delete"] as const;
const SEARCH_PATH = "search_path=pg_catalog, pg_temp";
const UPDATING = "'trailbook.updating_' || pg_trigger_depth()";
const MOVING = "'trailbook.moving_' || pg_trigger_depth()";

/** Values must read the same whatever the writer's session has set. Each setting costs every row. */
function settingsFor({ columns }: TableShape): string[] {
  const others = columns.filter((column) => !isPlainType(column));
  const needsFormats = others.some(({ baseType }) => !/^(json|float)/.test(baseType ?? ""));
  const needsZone = needsFormats || columns.some(({ baseType }) => baseType === "timestamptz");
  return [
    SEARCH_PATH,
    ...(needsZone ? ["TimeZone=utc"] : []),
    ...(others.length > 0 ? ["extra_float_digits=1"] : []),
    ...(needsFormats ? ["DateStyle=iso", "IntervalStyle=postgres", "bytea_output=hex"] : []),
  ];
}

function block(variables: string[], statements: string[]): string {
  return ["", "declare", ...indent(variables), "begin", ...indent(statements), "end"].join("\n");
}

/** What turns the delete and the insert of a row that changes partition into one update. */
function partitionSteps(operation: Operation, policyNow: string): string[] {
  return {
    delete: [
      `if concat(partition, place) = current_setting(${UPDATING}, true) then`,
      `  return trailbook_audit.hold_moved_row(${policyNow}, concat(partition, place), trailbook_audit.row_json(old_row));`,
      "end if;",
    ],
    insert: [
      `if current_setting(${MOVING}, true) <> '' then`,
      `  perform trailbook_audit.record_rows(${policyNow}, trailbook_audit.take_moved_row(${policyNow}, current_setting(${MOVING})), trailbook_audit.row_json(new_row));`,
      `  return set_config(${MOVING}, '', true) is null;`,
      "end if;",
    ],
    // If other tables refer to it, a move is shown once more, as an update of no partition.
    update: ["if partition = 0 then", "  return false;", "end if;"],
  }[operation];
}

const PARTITION_ARGUMENTS = {
  insert: [],
  update: [["partition oid", "old.tableoid"]],
  delete: [
    ["partition oid", "old.tableoid"],
    ["place tid", "old.ctid"],
  ],
};

function argumentsOf(operation: Operation, { kind }: TableShape): string[][] {
  const rows = SIDES[operation].map((side) => [`${side}_row anyelement`, `${side}.*`]);
  return kind === "p" ? [...rows, ...PARTITION_ARGUMENTS[operation]] : rows;
}

function rowFunction(
  id: number,
  policy: TablePolicy,
  shape: TableShape,
  operation: Operation,
): CaptureFunction {
  const sides = SIDES[operation];
  const policyNow = `${CAPTURE_SCHEMA}.policy_${id}(pg_typeof(${sides[0]}_row))`;
  const rows = (["old", "new"] as const).map((side) =>
    sides.includes(side) ? `trailbook_audit.row_json(${side}_row)` : "null",
  );
  return {
    name: `${operation}_${id}`,
    parameters: argumentsOf(operation, shape)
      .map(([parameter]) => parameter)
      .join(", "),
    returns: "boolean",
    isEntryPoint: true,
    settings: settingsFor(shape),
    body: block("type" in policy ? [...identityVariables(policy), ...QUICK_VARIABLES] : [], [
      "if trailbook_audit.can_call_capture() then",
      "  return true;",
      "end if;",
      ...(shape.kind === "p" ? partitionSteps(operation, policyNow) : []),
      ...("type" in policy ? quickPath(id, policy, shape, operation) : []),
      `perform trailbook_audit.record_rows(${policyNow}, ${rows.join(", ")});`,
      "return false;",
    ]),
  };
}

/** The policy under the names that the table's columns have at the time of the write. A lookup has no row type. */
function policyFunction(
  id: number,
  policy: TablePolicy,
  { oid, typeOid }: TableShape,
): CaptureFunction {
  const literal = jsonLiteral({ ...policy, id });
  const renamed = `select tgrelid from pg_trigger where tgrelid = ${oid} and tgfoid = to_regproc('${CAPTURE_SCHEMA}.trigger_${id}') limit 1`;
  return {
    name: `policy_${id}`,
    parameters: "row_type regtype",
    returns: "jsonb",
    isEntryPoint: false,
    settings: [],
    body: block(
      [],
      [
        `if row_type::oid = ${typeOid} then`,
        `  return trailbook_audit.follow_renames(${literal}, '${oid}'::regclass);`,
        "end if;",
        `return trailbook_audit.follow_renames(${literal}, coalesce(to_regclass(coalesce(row_type::text, ${escapeLiteral(policy.table)})), (${renamed})));`,
      ],
    ),
  };
}

/** How other tables' functions find its records. */
function lookupFunction(id: number, policy: RowTablePolicy, shape: TableShape): CaptureFunction {
  const body = block(
    ["new_row record;", ...identityVariables(policy)],
    [
      ...quickLookup(id, policy, shape),
      `return trailbook_audit.find_record(${CAPTURE_SCHEMA}.policy_${id}(null), lookup, given);`,
    ],
  );
  return {
    name: `find_${id}`,
    parameters: "lookup text, given text[]",
    returns: "trailbook_audit.found_record",
    isEntryPoint: false,
    settings: [],
    // The table may have a column with a variable's name.
    body: `\n#variable_conflict use_variable${body}`,
  };
}

/** Runs for TRUNCATE, and for the few rows whose WHEN returned true. */
function triggerFunction(id: number, { table }: TablePolicy, { oid }: TableShape): CaptureFunction {
  return {
    name: `trigger_${id}`,
    parameters: "",
    returns: "trigger",
    isEntryPoint: true,
    settings: [SEARCH_PATH],
    body: block(
      ["audited regclass;", "policy jsonb;", "moved jsonb;"],
      [
        "-- Anyone who can name this function could give it to a table of their own.",
        "select relid into audited from (select tg_relid::regclass union select pg_partition_ancestors(tg_relid)) tables (relid)",
        `where relid in ('${oid}'::regclass, to_regclass(${escapeLiteral(table)}));`,
        "if audited is null then",
        "  return null;",
        "end if;",
        `policy := ${CAPTURE_SCHEMA}.policy_${id}(audited::text::regtype);`,
        "if tg_op = 'TRUNCATE' then",
        "  perform trailbook_audit.record_truncate(policy, tg_relid, tg_name);",
        "elsif trailbook_audit.can_call_capture() then",
        "  perform trailbook_audit.record_rows(policy, trailbook_audit.row_json(old), trailbook_audit.row_json(new));",
        "else",
        "  -- A row that left its partition and reached no other.",
        "  moved := trailbook_audit.take_moved_row(policy, concat(tg_relid, old.ctid));",
        "  perform trailbook_audit.record_rows(policy, moved, null) where moved is not null;",
        "end if;",
        "return null;",
      ],
    ),
  };
}

/** Only an update fires BEFORE UPDATE, so this tells the delete of a move from a real one. */
function noteUpdateFunction(id: number): CaptureFunction {
  return {
    name: `note_update_${id}`,
    parameters: "partition oid, place tid",
    returns: "boolean",
    isEntryPoint: true,
    settings: [SEARCH_PATH],
    body: block([], [`return set_config(${UPDATING}, concat(partition, place), true) is null;`]),
  };
}

export function generateFunctions(
  id: number,
  given: TablePolicy,
  shape: TableShape,
): CaptureFunction[] {
  // The same policy must give the same text, though the database reorders its keys.
  const policy = JSON.parse(canonicalJson(given)) as TablePolicy;
  return [
    policyFunction(id, policy, shape),
    ...OPERATIONS.map((operation) => rowFunction(id, policy, shape, operation)),
    triggerFunction(id, policy, shape),
    ...("type" in policy && policy.lookups ? [lookupFunction(id, policy, shape)] : []),
    ...(shape.kind === "p" ? [noteUpdateFunction(id)] : []),
  ];
}

/** A partitioned table's are copied to its partitions, which may have their own. Their names must differ. */
function triggerName(id: number, { kind }: TableShape, purpose: string): string {
  return `trailbook_${purpose}${kind === "p" ? `_${id}` : ""}`;
}

/** PostgreSQL does not copy this one to partitions, so each is given it. */
export function truncateTrigger(id: number, shape: TableShape): CaptureTrigger {
  return {
    name: triggerName(id, shape, "truncate"),
    event: "BEFORE TRUNCATE",
    action: `FOR EACH STATEMENT EXECUTE FUNCTION ${CAPTURE_SCHEMA}.trigger_${id}()`,
  };
}

export function generateTriggers(id: number, shape: TableShape): CaptureTrigger[] {
  const rowTrigger = (
    purpose: string,
    event: string,
    given: (string | undefined)[],
  ): CaptureTrigger => ({
    name: triggerName(id, shape, purpose),
    event,
    action: `FOR EACH ROW WHEN (${CAPTURE_SCHEMA}.${purpose}_${id}(${given.join(", ")})) EXECUTE FUNCTION ${CAPTURE_SCHEMA}.trigger_${id}()`,
  });
  return [
    ...OPERATIONS.map((operation) =>
      rowTrigger(
        operation,
        `AFTER ${operation.toUpperCase()}`,
        argumentsOf(operation, shape).map(([, given]) => given),
      ),
    ),
    truncateTrigger(id, shape),
    ...(shape.kind === "p"
      ? [rowTrigger("note_update", "BEFORE UPDATE", ["old.tableoid", "old.ctid"])]
      : []),
  ];
}
