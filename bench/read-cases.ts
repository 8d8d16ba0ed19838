// What is asked of both trails. Values are drawn with busy ones more often, and no request is made twice.

import { encodeCursor } from "../lib/audit/read/results/cursor";
import { ADMIN, MANAGER, REAL_CONTACTS } from "./data/accounts";
import { diceFor, type Random } from "./data/random";
import { FIELDS, KINDS, typeNumber } from "./data/history";
import { LARGE, recordOf, type Member } from "./data/tenants";
import { WORDS } from "./data/words";

const DAY_MS = 86_400_000;
const HISTORY_DAYS = 730;
const MAX_DRAWS = 200;
const FEED = "/settings/audit-logs";
const API = "/api/audit-logs";
/** Those that the feed page offers. */
const FACETS = ["module", "resource_type", "actor", "action"];

export interface Draw {
  random: Random;
  /** Request ids taken from this trail, since the two trails share none. */
  requestIds: string[];
}

export interface ReadCase {
  name: string;
  viewer: Member;
  /** Fetched one after the other, and timed together. */
  paths(draw: Draw): string[];
}

const daysAgo = (days: number): string => new Date(Date.now() - days * DAY_MS).toISOString();
export const contactId = (random: Random): string =>
  recordOf(LARGE, typeNumber("contact"), random.rank(REAL_CONTACTS)).id;
const member = (random: Random): Member => random.ranked(LARGE.members);
const word = (text: string | undefined): string => `q=${encodeURIComponent(text ?? "")}`;

export const FILTERS: Record<string, (draw: Draw) => string> = {
  type: ({ random }) => `resource_type=${random.ranked(KINDS)[1]}`,
  action: ({ random }) => `action=${random.ranked(KINDS)[2]}`,
  actor: ({ random }) => `actor=${member(random).email}`,
  workspace: ({ random }) => `workspace_id=${random.ranked(LARGE.workspaceIds)}`,
  dates({ random }) {
    const newest = random.below(600);
    return `from=${daysAgo(newest + random.rank(365)).slice(0, 10)}&to=${daysAgo(newest).slice(0, 10)}&tz=Europe/Berlin`;
  },
  module: ({ random }) => `module=${random.ranked(KINDS)[0].split(".")[0]}`,
  event: ({ random }) => `event=${random.ranked(KINDS).slice(1).join(".")}`,
  user_id: ({ random }) => `user_id=${member(random).id}`,
  email: ({ random }) => `email=${member(random).email}`,
  actor_type: ({ random }) => `actor_type=${random.any(["user", "api_key"])}`,
  record: ({ random }) => `resource_id=${contactId(random)}`,
  field: ({ random }) => `field=${random.ranked(FIELDS)}`,
  request: ({ random, requestIds }) => `request_id=${random.any(requestIds)}`,
  ip: ({ random }) => `ip=${random.ranked(member(random).addresses)}`,
  country: ({ random }) => `country=${member(random).place[0]}`,
  word: ({ random }) => word(random.ranked(WORDS)),
};

const COMMON_FILTERS = Object.values(FILTERS).slice(0, 5);

const listing = (name: string, query: (draw: Draw) => string, viewer = ADMIN): ReadCase => ({
  name,
  viewer,
  paths: (draw) => [`${API}?${query(draw)}`],
});

function feed(name: string, query: (draw: Draw) => string, viewer = ADMIN): ReadCase {
  return {
    name,
    viewer,
    paths(draw) {
      const filter = query(draw);
      return [
        `${FEED}?${filter}`,
        ...FACETS.map((facet) => `${API}/facets?facet=${facet}&${filter}`),
      ];
    },
  };
}

export const CASES: ReadCase[] = [
  feed("Feed page with total, histogram and four facets", () => ""),
  feed("The same, under a common filter", (draw) => draw.random.any(COMMON_FILTERS)(draw)),
  feed("The same, in a manager's scope", () => "", MANAGER),
  listing("List in a manager's scope", () => "", MANAGER),
  ...Object.entries(FILTERS).map(([name, query]) => listing(`Filter: ${name}`, query)),
  listing("A common word", ({ random }) => word(WORDS[random.below(100)])),
  listing("A rare word", ({ random }) => word(WORDS[WORDS.length - 1 - random.below(20_000)])),
  listing("A word that matches nothing", ({ random }) => word(`${random.any(WORDS)}xq`)),
  listing("A phrase of two common words", ({ random }) =>
    word(`"${WORDS[random.below(10)]} ${WORDS[random.below(10)]}"`),
  ),
  {
    name: "A record's page with its activity",
    viewer: ADMIN,
    paths: ({ random }) => [`/contacts/${contactId(random)}?tab=activity`],
  },
  listing(
    "A deep cursor",
    ({ random }) =>
      `cursor=${encodeCursor("older", { created_at: daysAgo(365 + random.below(360)), id: random.uuid() })}`,
  ),
  listing("A deep page number", ({ random }) => `page=${500 + random.below(500)}`),
];

export const PAIRS: ReadCase[] = Object.entries(FILTERS).flatMap(([first, one], index, filters) =>
  filters
    .slice(index + 1)
    .map(([second, other]) =>
      listing(`${first} and ${second}`, (draw) => `${one(draw)}&${other(draw)}`),
    ),
);

const asked = new Set<string>();

/**
 * A request that has not been made before, as paths for each trail. Once a case has used up its
 * values, each request gets a start of its own in the history's first days.
 */
export function drawUnasked({ name, paths }: ReadCase, requestIds: string[][]): string[][] {
  let drawn: string[][] = [];
  for (let draw = 0; draw < MAX_DRAWS && (draw === 0 || asked.has(`${drawn[0]}`)); draw++)
    drawn = requestIds.map((ids) =>
      paths({ random: diceFor(`${name} ${asked.size} ${draw}`), requestIds: ids }),
    );
  if (asked.has(`${drawn[0]}`)) {
    const from = daysAgo(HISTORY_DAYS - asked.size / 1000);
    drawn = drawn.map((own) => own.map((path) => `${path}&from=${from}`));
  }
  asked.add(`${drawn[0]}`);
  return drawn;
}
