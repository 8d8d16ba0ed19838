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
  return percentile(values, 0.5);
}

export async function millisecondsOf(work: () => PromiseLike<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export interface Timing {
  milliseconds: number;
  /** Against the first subject. */
  ratio: number;
}

/**
 * Times each subject once per round, in rotating order, after a round that warms up. A ratio is
 * the median of the rounds' ratios, so a slow moment on the machine weighs on all alike.
 */
export async function compare<Subject>(
  subjects: Subject[],
  rounds: number,
  work: (subject: Subject) => PromiseLike<unknown>,
  /** Waits out what the work has set off, so that it does not weigh on the next subject. */
  settle?: (subject: Subject) => Promise<void>,
): Promise<Timing[]> {
  const times = subjects.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (let turn = 0; turn < subjects.length; turn++) {
      const index = (round + turn) % subjects.length;
      const elapsed = await millisecondsOf(() => work(subjects[index] as Subject));
      await settle?.(subjects[index] as Subject);
      if (round > 0) times[index]?.push(elapsed);
    }
  }
  return times.map((own) => ({
    milliseconds: median(own),
    ratio: median(own.map((elapsed, round) => elapsed / (times[0]?.[round] ?? NaN))),
  }));
}
