import ipaddr from "ipaddr.js";
import { z } from "zod";
import { ACTOR_TYPES } from "../../entry";
import { anyOf, parameterText as text, recordId } from "./parameters";
import { SOURCES } from "./source";
import { ACTION_SPELLINGS, lowerAscii } from "./stored-forms";
import { isTimeZone, timeBound } from "./time-range";

// Identifiers are stored in the C collation, in which lower() changes only A to Z.
const identifier = text.overwrite(lowerAscii);

const ONE_NAME = [
  /^[^,*]*$/,
  "takes one name with no commas or stars; repeat the parameter to ask for several",
] as const;

const name = identifier.regex(...ONE_NAME);

const address = text
  .refine((value) => ipaddr.IPv4.isValidFourPartDecimal(value) || ipaddr.IPv6.isValid(value), {
    error: "must be an IPv4 or IPv6 address",
    abort: true,
  })
  .overwrite((value) => ipaddr.process(value).toString());

/** What an entry can be asked to have, or with `not_` before the name, not to have. */
const CRITERIA = {
  workspace_id: anyOf(text),
  module: anyOf(name),
  // It keeps its capitals, which tell an application's User from Trailbook's own user.
  resource_type: anyOf(text.regex(...ONE_NAME)),
  resource_id: anyOf(recordId),
  action: anyOf(name.overwrite((action) => ACTION_SPELLINGS.get(action) ?? action)),
  event: anyOf(identifier.regex(/^[^,*]+\.(\*|[^,*.]+)$/, "must look like team.updated or team.*")),
  actor_type: anyOf(z.enum(ACTOR_TYPES, `must be one of ${ACTOR_TYPES.join(", ")}`)),
  actor: anyOf(text),
  user_id: anyOf(text),
  email: anyOf(text.toLowerCase().includes("@", "must be an email address")),
  field: anyOf(text),
  request_id: anyOf(text),
  ip: anyOf(address),
  country: anyOf(text.toUpperCase().regex(/^[A-Z]{2}$/, "must be a two-letter code such as DE")),
  q: anyOf(text),
};

export type Criterion = keyof typeof CRITERIA;
export const CRITERION_NAMES = Object.keys(CRITERIA) as Criterion[];

const NEGATIONS = Object.fromEntries(
  CRITERION_NAMES.map((name) => [`not_${name}`, CRITERIA[name]]),
) as {
  [Name in Criterion as `not_${Name}`]: (typeof CRITERIA)[Name];
};

/** Every way to narrow the trail. The search bar, the feed, the API and the exports all take this. */
export const filterSchema = z.object({
  organization_id: anyOf(text),
  ...CRITERIA,
  ...NEGATIONS,
  source: z.enum(SOURCES, `must be ${SOURCES.join(" or ")}`).optional(),
  self: z.literal("true", "must be true, or be left out").optional(),
  last: text
    .toLowerCase()
    .regex(/^[1-9]\d{0,3}[mhd]$/, "must be a span such as 30m, 12h or 7d")
    .optional(),
  from: timeBound.optional(),
  to: timeBound.optional(),
  tz: text.refine(isTimeZone, "must be an IANA time zone such as Europe/Berlin").optional(),
});

export type Filter = z.output<typeof filterSchema>;
