export interface Result {
  work: string;
  value: number;
  unit: string;
  /** What it is compared with, in the same unit. */
  baseline?: number;
  ratio?: number;
}

/** The smallest of the values that at least this share of them do not exceed. */
export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1] ?? NaN;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

export async function millisecondsOf(work: () => PromiseLike<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export interface Timing {
  milliseconds: number;
  /** Against the first variant. */
  ratio: number;
}

/**
 * Times each variant once per round, in rotating order, after a round that warms up. A ratio is
 * the median of the rounds' ratios, so a slow moment on the machine weighs on all alike.
 */
export async function compare<Variant>(
  variants: Variant[],
  rounds: number,
  work: (variant: Variant) => PromiseLike<unknown>,
  /** Waits out what the work has set off, so that it does not weigh on the next variant. */
  settle?: (variant: Variant) => Promise<void>,
): Promise<Timing[]> {
  const times = variants.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (let turn = 0; turn < variants.length; turn++) {
      const index = (round + turn) % variants.length;
      const elapsed = await millisecondsOf(() => work(variants[index] as Variant));
      await settle?.(variants[index] as Variant);
      if (round > 0) times[index]?.push(elapsed);
    }
  }
  return times.map((own) => ({
    milliseconds: median(own),
    ratio: median(own.map((elapsed, round) => elapsed / (times[0]?.[round] ?? NaN))),
  }));
}
