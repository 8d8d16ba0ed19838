import { z } from "zod";
import { QueryError } from "../../shared/query-error";

const MAX_VALUES = 100;
const MAX_LENGTH = 1000;

/** The spellings that clients of other audit APIs send. */
export const SPELLINGS: Record<string, string[]> = {
  resource_type: ["entity_type", "entity"],
  resource_id: ["entity_id", "entityId"],
  user_id: ["actor_id", "userId"],
  email: ["emailId"],
  workspace_id: ["locationId"],
  q: ["keyword"],
  from: ["date_from", "start_date", "fromDate", "startTime"],
  to: ["date_to", "end_date", "toDate", "endTime"],
  limit: ["pageSize"],
};

const OUR_NAMES = new Map(
  Object.entries(SPELLINGS).flatMap(([name, others]) => others.map((other) => [other, name])),
);

function ourName(spelling: string): string {
  return OUR_NAMES.get(spelling) ?? spelling;
}

const checked = (text: z.ZodString): z.ZodString =>
  text
    .min(1, "is empty; give it a value or leave it out")
    .max(MAX_LENGTH, `is longer than ${MAX_LENGTH} characters`)
    .refine((value) => !value.includes("\0"), "holds a NUL character");

export const parameterText = checked(z.string("is required").trim());

/** Not trimmed, since a key such as a `char(n)` can end in spaces. */
export const recordId = checked(z.string("is required").overwrite((id) => id.trim() && id));

/** A parameter that may be repeated, meaning "any of". */
export function anyOf<Item extends z.ZodType>(item: Item): z.ZodOptional<z.ZodArray<Item>> {
  return z.array(item).max(MAX_VALUES, `is given more than ${MAX_VALUES} times`).optional();
}

function isRepeatable(schema: z.core.$ZodType): boolean {
  return schema instanceof z.ZodOptional && schema.unwrap() instanceof z.ZodArray;
}

/** Parses a query string strictly: a typo is an error that names it, never a wider result. */
export function parseParameters<Shape extends z.core.$ZodShape>(
  schema: z.ZodObject<Shape>,
  parameters: URLSearchParams,
): z.output<z.ZodObject<Shape>> {
  const input: Record<string, string | string[]> = {};
  const givenAs = new Map<string, string>();
  for (const [spelling, value] of parameters) {
    const name = ourName(spelling);
    const field = Object.hasOwn(schema.shape, name) ? schema.shape[name] : undefined;
    if (!field) {
      const known =
        Object.keys(schema.shape)
          .filter((name) => !name.startsWith("not_"))
          .join(", ") || "none";
      throw new QueryError(`Unknown parameter "${spelling.slice(0, 100)}". Known ones: ${known}.`);
    }
    if (isRepeatable(field)) input[name] = [input[name] ?? [], value].flat();
    else if (name in input) throw new QueryError(`"${spelling}" may be given only once.`);
    else input[name] = value;
    givenAs.set(name, spelling);
  }
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const name = String(issue?.path[0]);
  throw new QueryError(`"${givenAs.get(name) ?? name}" ${issue?.message}.`);
}
