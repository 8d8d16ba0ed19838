import { z } from "zod";
import { SPELLINGS } from "@/lib/audit/read/filter/parameters";
import type { Route } from "./routes";

/** For parameters whose schemas have no description of their own. */
const MEANINGS: Record<string, string> = {
  organization_id:
    "For operators and super admins: an organization other than their own. Filters take `all`.",
  workspace_id: "Leaves out organization-wide entries",
  module: "`users` includes `users.teams`",
  resource_type:
    "The kind of record, in any letter case. If a table has the name of one of Trailbook's own types, capitals mean the table.",
  source:
    "Trailbook's own users and settings, or the application. It tells two types of one name apart.",
  resource_id: "A record's id. As a filter it includes the entries that name it as a parent.",
  action: "Such as `created`, `updated` or `deleted`; also `create`, `update`, `delete`, `removed`",
  event: "Such as `team.updated` or `team.*`",
  actor_type: "What kind of actor it was",
  actor: "The actor's or impersonator's id or email, or the actor's name",
  user_id: "The actor's id",
  email: "The actor's email at the time",
  field: "A changed field; `headers` includes `headers.Accept`",
  request_id: "As in a response's `X-Request-Id`",
  ip: "The address that the request came from",
  country: "The two-letter code of the address's country",
  q: "Words in names, emails, reasons, fields and values; or a whole id, or the name of a type. Double quotes make a phrase.",
  self: "Only what actors did to themselves",
  last: "A span up to now, such as `30m`, `12h` or `7d`",
  from: "A date or an RFC 3339 time, inclusive",
  to: "A date or an RFC 3339 time, inclusive",
  tz: "The IANA zone of dates, and of a PDF's times. Default: UTC.",
  page: "Give this or `cursor`",
  cursor: "A `next_cursor`, unchanged",
  limit: "Entries on a page. Default: 50.",
  format: "The kind of file",
  layout: "For CSV: a row per entry, or per changed field",
  delimiter: "For CSV",
  fit: "For CSV: keeps each cell within Excel's 32,767 characters, 253 line breaks and 15 digits. A cut is marked, and JSON stays valid. By default nothing is cut.",
  facet: "The filter whose values are counted",
};

function queryParameters(name: string, field: z.ZodType): object[] {
  const { description, ...schema } = z.toJSONSchema(field);
  const meaning = name.startsWith("not_")
    ? `Leaves out what \`${name.slice(4)}\` would select`
    : (description ?? MEANINGS[name]);
  const required = !field.safeParse(undefined).success;
  return [
    { name, in: "query", required, description: meaning, schema },
    ...(SPELLINGS[name] ?? []).map((other) => ({
      name: other,
      in: "query",
      description: `Another spelling of \`${name}\``,
      schema,
    })),
  ];
}

export function parametersOf({ path, query }: Route): object[] {
  return [
    ...[...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
      name,
      in: "path",
      required: true,
      schema: { type: "string" },
    })),
    ...Object.entries(query?.shape ?? {}).flatMap(([name, field]) => queryParameters(name, field)),
  ];
}
