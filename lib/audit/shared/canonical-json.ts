// RFC 8785. The `canonicalize` package gives the same text, but took most of the time of sealing.

/** A control character, a quote, a backslash or a surrogate. */
const NEEDS_CARE = /[^ !#-[\]-\ud7ff\ue000-\uffff]/;
const LONE_SURROGATE = /\p{Cs}/u;
const MAX_REMEMBERED_SHAPES = 500;

interface Shape {
  keys: string[];
  members: { key: string; label: string }[];
}

/** By first key. A trail has few shapes of object, and sorting their keys anew is slow. */
const shapes = new Map<string | undefined, Shape[]>();
let shapeCount = 0;

function quote(text: string): string {
  if (!NEEDS_CARE.test(text)) return `"${text}"`;
  if (LONE_SURROGATE.test(text)) throw new Error("A lone surrogate has no canonical form.");
  return JSON.stringify(text);
}

function membersInOrder(keys: string[]): Shape["members"] {
  const known = shapes
    .get(keys[0])
    ?.find(
      (shape) =>
        shape.keys.length === keys.length && shape.keys.every((key, at) => key === keys[at]),
    );
  if (known) return known.members;
  if (++shapeCount > MAX_REMEMBERED_SHAPES) {
    shapes.clear();
    shapeCount = 1;
  }
  const members = keys.toSorted().map((key) => ({ key, label: `${quote(key)}:` }));
  shapes.set(keys[0], [...(shapes.get(keys[0]) ?? []), { keys, members }]);
  return members;
}

/** An object's text, without the members that are undefined or `leftOut`. */
export function canonicalObject(object: object, leftOut?: null): string {
  let text = "";
  for (const { key, label } of membersInOrder(Object.keys(object))) {
    const value = (object as Record<string, unknown>)[key];
    if (value !== undefined && value !== leftOut)
      text += (text && ",") + label + canonicalJson(value);
  }
  return `{${text}}`;
}

/** `value` is plain data, such as `JSON.parse` gives. */
export function canonicalJson(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (value === null || value === undefined) return "null";
  if (Array.isArray(value)) {
    let text = "";
    for (const item of value) text += (text && ",") + canonicalJson(item);
    return `[${text}]`;
  }
  if (typeof value === "object") return canonicalObject(value);
  if (typeof value === "number" && !Number.isFinite(value))
    throw new Error(`${value} has no canonical form.`);
  return String(value);
}
