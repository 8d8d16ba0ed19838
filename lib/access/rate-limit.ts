import { createHash } from "node:crypto";
import { db } from "../db/runtime";

export interface Limit {
  /** What is counted, such as `["sign-in", email]`. */
  key: string[];
  max: number;
  windowMinutes: number;
}

// People type passwords into the email box, so the key is not stored as it is.
function hashedKey({ key }: Pick<Limit, "key">): string {
  return createHash("sha256").update(JSON.stringify(key)).digest("base64url");
}

/** Counts one use, and returns how many there have been in the window. Instances share the count. */
export async function countUse(limit: Omit<Limit, "max">): Promise<number> {
  const [row] = await db.$queryRaw<{ count: number }[]>`
    insert into trailbook.rate_limits as counter (key, count, resets_at)
    values (${hashedKey(limit)}, 1, now() + make_interval(mins => ${limit.windowMinutes}))
    on conflict (key) do update set
      count = case when counter.resets_at <= now() then 1 else counter.count + 1 end,
      resets_at = case when counter.resets_at <= now() then excluded.resets_at else counter.resets_at end
    returning count`;
  return row?.count ?? Infinity;
}

/** Counts one use, and says whether it is within the limit. */
export async function consume(limit: Limit): Promise<boolean> {
  return (await countUse(limit)) <= limit.max;
}

export async function refund(limit: Limit): Promise<void> {
  await db.rateLimit.updateMany({
    where: { key: hashedKey(limit), count: { gt: 0 } },
    data: { count: { decrement: 1 } },
  });
}

export async function forgetExpiredLimits(): Promise<void> {
  await db.rateLimit.deleteMany({ where: { resetsAt: { lt: new Date() } } });
}
