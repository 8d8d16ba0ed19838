// Keeps one customer from slowing the rest.

import { consume } from "../rate-limit";
import { Refusal } from "../refusal";
import type { Claims, TokenRight } from "./token-format";

export const PER_MINUTE = { token: 600, tenant: 3000, exports: 60 };
/** Of one tenant's requests in one instance. More wait for their turn, and hold no connection. */
export const AT_ONCE = 4;
export const MAX_WAITING = 200;

interface Line {
  running: number;
  waiting: (() => void)[];
}

// Each route is bundled apart, so a module variable would not be shared.
const shared = globalThis as { trailbookTokenLines?: Map<string, Line> };
const lines = (shared.trailbookTokenLines ??= new Map<string, Line>());

export async function inTurn<Result>(
  tenantId: string,
  work: () => Promise<Result>,
): Promise<Result> {
  const line = lines.get(tenantId) ?? { running: 0, waiting: [] };
  lines.set(tenantId, line);
  if (line.waiting.length >= MAX_WAITING)
    throw new Refusal(`${MAX_WAITING} of this organization's requests are waiting already.`, 429);
  if (line.running < AT_ONCE) line.running += 1;
  else await new Promise<void>((resolve) => line.waiting.push(resolve));
  try {
    return await work();
  } finally {
    const next = line.waiting.shift();
    if (next) next();
    else if (--line.running === 0) lines.delete(tenantId);
  }
}

async function count(key: string[], max: number, what: string): Promise<void> {
  if (!(await consume({ key, max, windowMinutes: 1 })))
    throw new Refusal(`The limit is ${max} ${what} a minute. Wait, and try again.`, 429);
}

/** The token is counted first, so that one that is over its limit does not use up its tenant's. */
export async function countRequest({ id, tenant }: Claims, right?: TokenRight): Promise<void> {
  await count(["viewer token", id], PER_MINUTE.token, "requests with one token");
  await count(["viewers", tenant.id], PER_MINUTE.tenant, "requests for one organization");
  if (right === "export")
    await count(["viewers' exports", tenant.id], PER_MINUTE.exports, "exports");
}
