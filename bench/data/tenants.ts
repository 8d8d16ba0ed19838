import { Random, diceFor } from "./random";
import { personName, slug } from "./words";

const SMALL_TENANTS = 200;
const ENTRIES_PER_CONTACT = 10;
const PLACES = [
  ["DE", "Berlin", "Berlin"],
  ["US", "New York", "New York"],
  ["IN", "Karnataka", "Bengaluru"],
  ["GB", "England", "Leeds"],
  ["BR", "São Paulo", "Campinas"],
  ["JP", "Osaka", "Osaka"],
] as const;
const BROWSERS = [
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/150.0.0.0 Safari/537.36",
  "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/26.0 Safari/605.1.15",
  "Mozilla/5.0 (X11; Linux x86_64; rv:148.0) Gecko/20100101 Firefox/148.0",
];

export interface Member {
  id: string;
  name: string;
  email: string;
  addresses: string[];
  place: (typeof PLACES)[number];
  browser: string;
}

export interface Tenant {
  id: string;
  name: string;
  /** This tenant's share of all requests. */
  share: number;
  /** Busiest first, as are the workspaces. */
  members: Member[];
  workspaceIds: string[];
  seed: number;
}

function makeTenant(name: string, share: number, memberCount: number, workspaces: number): Tenant {
  const random = diceFor(name);
  const members = Array.from({ length: memberCount }, (_, index) => {
    const person = personName(random);
    return {
      id: random.uuid(),
      name: person,
      email: `${slug(person)}${index}@${slug(name)}.example`,
      addresses: [0, 1, 2].map(() => `198.18.${random.below(256)}.${1 + random.below(254)}`),
      place: random.ranked(PLACES),
      browser: random.ranked(BROWSERS),
    };
  });
  const workspaceIds = Array.from({ length: workspaces }, () => random.uuid());
  return { id: random.uuid(), name, share, members, workspaceIds, seed: random.below(2 ** 31) };
}

/** The one that is read. */
export const LARGE = makeTenant("Large", 0.6, 300, 8);
/** The one that is exported and verified. */
export const MEDIUM = makeTenant("Medium", 0.1, 60, 3);

const weights = Array.from({ length: SMALL_TENANTS }, (_, rank) => 1 / (rank + 10));
const allWeight = weights.reduce((sum, weight) => sum + weight);
export const TENANTS = [
  LARGE,
  MEDIUM,
  ...weights.map((weight, rank) =>
    makeTenant(`Small ${rank + 1}`, (0.3 * weight) / allWeight, 8, 1),
  ),
];

export function contactCount(tenant: Tenant, size: number): number {
  return Math.ceil((size * tenant.share) / ENTRIES_PER_CONTACT);
}

export interface AuditedRecord {
  id: string;
  name: string;
  workspaceId: string;
}

/** A tenant's record of some type, worked out from its rank so that millions need no memory. */
export function recordOf(tenant: Tenant, typeNumber: number, rank: number): AuditedRecord {
  const random = new Random(
    tenant.seed + Math.imul(typeNumber, 0x27d4eb2f) + Math.imul(rank, 0x165667b1),
  );
  return {
    id: random.uuid(),
    name: personName(random),
    workspaceId: random.ranked(tenant.workspaceIds),
  };
}
