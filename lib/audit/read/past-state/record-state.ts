import { isDeepStrictEqual } from "node:util";
import { fieldPath } from "../../describe/changes";
import type { Change, Json } from "../../entry";

/** What the trail knows of one leaf of a record. */
export interface Known {
  value: Json;
  /** The name of the record that the value refers to. */
  label?: string;
  /** The ids behind a list of names. */
  ids?: string[];
  /** The value was not kept, so `value` means nothing. */
  isUnknown?: boolean;
}

type Tree = Map<string, Tree | Known>;

function isObject(value: Json): value is { [key: string]: Json } {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function toNode(known: Known): Tree | Known {
  if (known.isUnknown || !isObject(known.value)) return known;
  return new Map(Object.entries(known.value).map(([key, value]) => [key, toNode({ value })]));
}

function toJson(node: Tree | Known): Json {
  if (!(node instanceof Map)) return node.value;
  const kept = [...node].filter(([, child]) => child instanceof Map || !child.isUnknown);
  return Object.fromEntries(kept.map(([key, child]) => [key, toJson(child)]));
}

/** Whether the trail has the whole of the value on one side of a change. */
export function isKept(change: Change, side: "old" | "new"): boolean {
  if (change.omitted !== "flattened") return change.omitted === undefined;
  // It is known in the form in which it is always shown, unless that was cut or redacted too.
  return !/\[cut: [^\]]+\]"|"\[redacted\]"/.test(JSON.stringify(change[`${side}_value`]));
}

export function sideOf(change: Change, side: "old" | "new"): Known {
  return {
    value: change[`${side}_value`],
    label: change[`${side}_label`],
    ids: change[`${side}_ids`],
    isUnknown: !isKept(change, side),
  };
}

/** A record's fields, which entries' changes can be applied to in either direction. */
export class RecordState {
  private readonly root: Tree = new Map();

  /** From the changes of a creation, or of `current_record`. */
  static of(changes: Change[]): RecordState {
    const state = new RecordState();
    for (const change of changes) state.set(fieldPath(change.field), sideOf(change, "new"));
    return state;
  }

  /** Makes it what it was before `changes`. */
  rollBack(changes: Change[]): this {
    return this.moveTo("old", changes);
  }

  apply(changes: Change[]): this {
    return this.moveTo("new", changes);
  }

  private moveTo(side: "old" | "new", changes: Change[]): this {
    const isAbsent = ({ op }: Change): boolean => op === (side === "old" ? "add" : "remove");
    // Remove keys last. Otherwise an object that lost one key and gained another would be pruned
    // while it is empty.
    for (const change of changes.filter((each) => !isAbsent(each)))
      this.set(fieldPath(change.field), sideOf(change, side));
    for (const change of changes.filter(isAbsent))
      this.remove(this.root, fieldPath(change.field), 0);
    return this;
  }

  /** False only if something else is known to stand at the path. */
  mayHold(field: string, value: Json): boolean {
    const known = this.get(field);
    return (
      known !== undefined && (known.isUnknown === true || isDeepStrictEqual(known.value, value))
    );
  }

  /** Whether it may be one side of `changes`. */
  fits(changes: Change[], side: "old" | "new"): boolean {
    return changes.every(
      (change) =>
        !isKept(change, side) ||
        change.op === (side === "old" ? "add" : "remove") ||
        this.mayHold(change.field, change[`${side}_value`]),
    );
  }

  /** Takes over a top-level value of `other` under a new name. */
  adopt(name: string, other: RecordState, formerName: string): void {
    const node = other.root.get(formerName);
    if (node) this.root.set(name, node);
  }

  put(name: string, known: Known): void {
    this.set([name], known);
  }

  private set([key = "", ...rest]: string[], known: Known, tree = this.root): void {
    const child = tree.get(key);
    if (rest.length === 0) tree.set(key, toNode(known));
    else if (child instanceof Map) this.set(rest, known, child);
    else if (!child?.isUnknown) this.set([key, ...rest], known, tree.set(key, new Map()));
  }

  // Prune an object that the removal leaves empty: had it been empty before, the change would have
  // recorded it as `{}`.
  private remove(tree: Tree, [key = "", ...rest]: string[], depth: number): void {
    const child = tree.get(key);
    if (child instanceof Map && rest.length > 0) this.remove(child, rest, depth + 1);
    if (rest.length === 0 || (depth > 0 && child instanceof Map && child.size === 0))
      tree.delete(key);
  }

  /** What stands at a field's path; undefined if nothing does. */
  get(field: string): Known | undefined {
    let node: Tree | Known | undefined = this.root;
    for (const key of fieldPath(field)) {
      if (!(node instanceof Map)) return node?.isUnknown ? node : undefined;
      node = node.get(key);
    }
    if (!(node instanceof Map)) return node;
    return { value: toJson(node), isUnknown: this.leaves(node).some(([, leaf]) => leaf.isUnknown) };
  }

  leaves(tree = this.root, prefix = ""): [field: string, known: Known][] {
    return [...tree].flatMap(([key, node]): [string, Known][] => {
      const field = prefix + key.replace(/[\\.]/g, "\\$&");
      if (!(node instanceof Map)) return [[field, node]];
      return node.size > 0 ? this.leaves(node, `${field}.`) : [[field, { value: {} }]];
    });
  }

  /** The fields that are known. */
  toJSON(): Json {
    return toJson(this.root);
  }
}
