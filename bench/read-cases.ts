// What is asked of both trails. Each request draws new values, busy ones more often, so that it is
// answered from a cache no more than an admin's would be.

import { encodeCursor } from "../lib/audit/read/results/cursor";
import { ADMIN, MANAGER, REAL_CONTACTS } from "./data/accounts";
import type { Dice } from "./data/random";
import { FIELDS, KINDS, typeNumber } from "./data/history";
import { LARGE, recordOf, type Member } from "./data/tenants";
import { WORDS } from "./data/words";

const DAY_MS = 86_400_000;
const FEED = "/settings/audit-logs";
const API = "/api/audit-logs";
/** Those that the feed page offers. */
const FACETS = ["module", "resource_type", "actor", "action"];

export interface Draw {
  dice: Dice;
  /** Of this trail, since no request is in both. */
  requestIds: string[];
}

export interface ReadCase {
  name: string;
  viewer: Member;
  /** Fetched one after the other, and timed together. */
  paths(draw: Draw): string[];
}

const daysAgo = (days: number): string => new Date(Date.now() - days * DAY_MS).toISOString();
export const contactId = (dice: Dice): string =>
  recordOf(LARGE, typeNumber("contact"), dice.rank(REAL_CONTACTS)).id;
const member = (dice: Dice): Member => dice.ranked(LARGE.members);
const word = (text: string | undefined): string => `q=${encodeURIComponent(text ?? "")}`;

const FILTERS: Record<string, (draw: Draw) => string> = {
  type: ({ dice }) => `resource_type=${dice.ranked(KINDS)[1]}`,
  action: ({ dice }) => `action=${dice.ranked(KINDS)[2]}`,
  actor: ({ dice }) => `actor=${member(dice).email}`,
  workspace: ({ dice }) => `workspace_id=${dice.ranked(LARGE.workspaceIds)}`,
  dates({ dice }) {
    const newest = dice.below(600);
    return `from=${daysAgo(newest + dice.rank(365)).slice(0, 10)}&to=${daysAgo(newest).slice(0, 10)}&tz=Europe/Berlin`;
  },
  module: ({ dice }) => `module=${dice.ranked(KINDS)[0].split(".")[0]}`,
  event: ({ dice }) => `event=${dice.ranked(KINDS).slice(1).join(".")}`,
  user_id: ({ dice }) => `user_id=${member(dice).id}`,
  email: ({ dice }) => `email=${member(dice).email}`,
  actor_type: ({ dice }) => `actor_type=${dice.any(["user", "api_key"])}`,
  record: ({ dice }) => `resource_id=${contactId(dice)}`,
  field: ({ dice }) => `field=${dice.ranked(FIELDS)}`,
  request: ({ dice, requestIds }) => `request_id=${dice.any(requestIds)}`,
  ip: ({ dice }) => `ip=${dice.ranked(member(dice).addresses)}`,
  country: ({ dice }) => `country=${member(dice).place[0]}`,
  word: ({ dice }) => word(dice.ranked(WORDS)),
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
  feed("The same, under a common filter", (draw) => draw.dice.any(COMMON_FILTERS)(draw)),
  feed("The same, in a manager's scope", () => "", MANAGER),
  listing("List in a manager's scope", () => "", MANAGER),
  ...Object.entries(FILTERS).map(([name, query]) => listing(`Filter: ${name}`, query)),
  listing("A common word", ({ dice }) => word(WORDS[dice.below(10)])),
  listing("A rare word", ({ dice }) => word(WORDS[WORDS.length - 1 - dice.below(20_000)])),
  listing("A word that matches nothing", ({ dice }) => word(`${dice.any(WORDS)}xq`)),
  listing("A phrase of two common words", ({ dice }) =>
    word(`"${WORDS[dice.below(10)]} ${WORDS[dice.below(10)]}"`),
  ),
  {
    name: "A record's page with its activity",
    viewer: ADMIN,
    paths: ({ dice }) => [`/contacts/${contactId(dice)}?tab=activity`],
  },
  listing(
    "A deep cursor",
    ({ dice }) =>
      `cursor=${encodeCursor("older", { created_at: daysAgo(365 + dice.below(360)), id: dice.uuid() })}`,
  ),
  listing("A deep page number", ({ dice }) => `page=${500 + dice.below(500)}`),
];

export const PAIRS: ReadCase[] = Object.entries(FILTERS).flatMap(([first, one], index, filters) =>
  filters
    .slice(index + 1)
    .map(([second, other]) =>
      listing(`${first} and ${second}`, (draw) => `${one(draw)}&${other(draw)}`),
    ),
);
