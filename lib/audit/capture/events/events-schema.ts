import { z } from "zod";

const MAX_EVENTS = 1000;
export const MAX_BODY_BYTES = 5_000_000;
const MAX_EVENT_BYTES = 100_000;
const MAX_CHANGES = 500;
const MAX_DEPTH = 16;
const MAX_DIGITS = 400;

const text = (max: number): z.ZodString =>
  z.string("must be text").min(1, "is empty").max(max, `is longer than ${max} characters`);
const id = z.union([text(500), z.number()], "must be text of up to 500 characters, or a number");
// The feed's filters could not ask for a name with these.
const name = text(200).regex(
  /^[^,*\s](?:[^,*\r\n]*[^,*\s])?$/,
  "must have no comma, star or line break, and no space at either end",
);

/** Checking every item of a list that is far too long would make the refusal slow. */
const cutAfter = <List extends z.ZodType>(max: number, list: List): z.ZodType<z.output<List>> =>
  z.preprocess((value) => (Array.isArray(value) ? value.slice(0, max + 1) : value), list);

const changeSchema = z.strictObject({
  field: text(500),
  op: z
    .enum(["add", "update", "remove"], "must be add, update or remove")
    .optional()
    .describe("Default: update"),
  old_value: z.unknown().optional(),
  new_value: z.unknown().optional(),
});

// zod drops this key, so what is under it would reach the database with no limit checked.
const metadataSchema = z.preprocess(
  (value, context) => {
    if (Object.hasOwn(Object(value), "__proto__"))
      context.addIssue({ code: "custom", message: "cannot have the key __proto__" });
    return value;
  },
  z.record(z.string(), z.unknown(), "must be an object"),
);

const eventSchema = z.strictObject({
  action: name,
  resource_type: name,
  resource_id: id,
  resource_name: text(500).nullish(),
  user_id: id.nullish(),
  user_name: text(500).nullish(),
  user_email: text(500).nullish(),
  changes: cutAfter(
    MAX_CHANGES,
    z
      .array(changeSchema, "must be a list of {field, old_value, new_value}")
      .max(MAX_CHANGES, `has more than ${MAX_CHANGES} items`),
  ).nullish(),
  metadata: metadataSchema.nullish(),
  occurred_at: z.iso
    .datetime({
      offset: true,
      error: "must be a time with its offset, such as 2026-03-01T09:30:00Z",
    })
    .regex(/^[1-8]\d{3}-[^.]*(\.\d{1,9})?(Z|[+-](0\d|1[0-5]):\d\d)$/, "is out of range")
    .nullish(),
  idempotency_key: text(500).nullish(),
});

const STRING_OR_NUMBER = /"[^"\\]*(?:\\[^][^"\\]*)*"?|(\d[\d.]*)(?:e[+-]?(\d+))?/gi;

type Path = (string | number)[];

/** The first place in a value that is too deep, or that PostgreSQL could not store. */
function findFault(value: unknown, path: Path): { path: Path; message: string } | undefined {
  const isStorable = (string: string): boolean => string.isWellFormed() && !string.includes("\0");
  const unstorable = {
    path,
    message: "holds a NUL or half a surrogate pair, which PostgreSQL cannot store",
  };
  if (typeof value === "string") return isStorable(value) ? undefined : unstorable;
  if (typeof value === "number")
    return Number.isFinite(value)
      ? undefined
      : { path, message: `is a number that is too large or has over ${MAX_DIGITS} digits` };
  if (typeof value !== "object" || value === null) return undefined;
  if (path.length > MAX_DEPTH)
    return { path: path.slice(0, 3), message: `is nested more than ${MAX_DEPTH} levels deep` };
  for (const [key, member] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    const fault =
      typeof key === "string" && !isStorable(key) ? unstorable : findFault(member, [...path, key]);
    if (fault) return fault;
  }
  return undefined;
}

const checkedEvent = eventSchema.superRefine((event, context) => {
  const fault = findFault(event, []);
  if (fault) return context.addIssue({ code: "custom", ...fault });
  const sizes = Object.entries(event).map(([field, value]) => ({
    field,
    bytes: Buffer.byteLength(JSON.stringify(value)),
  }));
  if (sizes.reduce((sum, { bytes }) => sum + bytes, 0) <= MAX_EVENT_BYTES) return;
  const largest = sizes.reduce((a, b) => (b.bytes > a.bytes ? b : a));
  context.addIssue({
    code: "custom",
    path: [largest.field],
    message: `makes the event larger than ${MAX_EVENT_BYTES} bytes`,
  });
});

export const eventsRequestSchema = z.strictObject({
  organization_id: id
    .optional()
    .describe("With an operator's key: the tenant that the events belong to"),
  events: cutAfter(
    MAX_EVENTS,
    z
      .array(checkedEvent, "must be a list of events")
      .min(1, "is empty")
      .max(MAX_EVENTS, `has more than ${MAX_EVENTS} events; send them in parts`),
  ),
});

/**
 * The body to check. JSON.parse reads 1e-16000 as 0 and PostgreSQL spells it out, so such a number is
 * replaced by one that the schema refuses, which then names its place.
 */
export function exposeLongNumbers(body: string): string {
  return body.replace(STRING_OR_NUMBER, (token, digits?: string, exponent?: string) =>
    digits && digits.length + Number(exponent ?? 0) > MAX_DIGITS ? "1e999" : token,
  );
}

/** The body's size in the database, where 1e-300 is written out. */
export function spelledOutBytes(body: string): number {
  let bytes = Buffer.byteLength(body);
  for (const [, , exponent = 0] of body.matchAll(STRING_OR_NUMBER)) bytes += Number(exponent);
  return bytes;
}

export const eventsResponseSchema = z.object({
  ids: z.array(z.uuid()).describe("In the order of the events"),
});
