import { ROWS, setUpContender, type Contender } from "./contender";
import { compare, median, millisecondsOf, type Result } from "./measure";
import { METHODS, trailbook } from "./methods";
import { BULK, BULK_UPDATE, manyWriters, newContext, SINGLES, type Workload } from "./workloads";

export async function measure(
  workload: Workload,
  rounds: number,
  contenders: Contender[],
): Promise<Result[]> {
  const { name, calls, rowsPerCall = 1, writers = 1, byKey } = workload;
  console.error(`${name}…`);
  const made = new Map<Contender, number>();
  async function keepWriting(contender: Contender): Promise<void> {
    for (let left = calls / writers; left > 0; left--) {
      const n = made.get(contender) ?? 0;
      made.set(contender, n + 1);
      await contender.write(newContext(byKey), workload.write(n));
    }
  }

  const before = await Promise.all(contenders.map((contender) => contender.countEntries()));
  const timings = await compare(
    contenders,
    rounds,
    (contender) => Promise.all(Array.from({ length: writers }, () => keepWriting(contender))),
    (contender) => contender.settle(),
  );
  return Promise.all(
    contenders.map(async ({ method, countEntries }, index) => {
      // A method that skipped entries would look fast.
      const recorded = (await countEntries()) - (before[index] ?? 0);
      const expected = method.isAudited ? calls * rowsPerCall * (rounds + 1) : 0;
      if (recorded !== expected)
        throw new Error(`${method.name} made ${recorded} entries, not ${expected}.`);
      const { milliseconds = NaN, ratio = NaN } = timings[index] ?? {};
      return { work: `${name}: ${method.name}`, value: milliseconds / calls, unit: "ms", ratio };
    }),
  );
}

/** How long the sealer takes over each entry of a backlog, against the quickest that single writes made one. */
async function measureSealing(
  contender: Contender,
  writes: Result[],
  rounds: number,
): Promise<Result> {
  console.error("Sealing…");
  const times: number[] = [];
  for (let round = 0; round < rounds; round++) {
    await contender.write(newContext(), BULK_UPDATE.write(round));
    times.push((await millisecondsOf(contender.sealed)) / ROWS);
    await contender.settle();
  }
  const quickest = Math.min(
    ...writes.filter(({ work }) => work.endsWith(trailbook.name)).map(({ value }) => value),
  );
  const milliseconds = median(times);
  return {
    work: "Sealing one entry, against the quickest audited write",
    value: milliseconds,
    unit: "ms",
    baseline: quickest,
    ratio: milliseconds / quickest,
  };
}

/** A thorough run has more rounds, and adds turns that are long enough for indexing to fall within them. */
export async function benchWrites(serverUrl: string, isThorough: boolean): Promise<Result[]> {
  const contenders: Contender[] = [];
  try {
    for (const [index, method] of METHODS.entries()) {
      console.error(`Setting up: ${method.name}…`);
      contenders.push(await setUpContender(serverUrl, method, `writes_${index}`));
    }
    const ours = contenders.find(({ method }) => method === trailbook) as Contender;
    const rounds = isThorough ? 3 : 1;
    const results: Result[] = [];
    for (const workload of SINGLES)
      results.push(...(await measure(workload, 3 * rounds, contenders)));
    const sealing = await measureSealing(ours, results, rounds);
    if (isThorough) {
      const sustained = { ...manyWriters(8000), name: "Sustained updates by 16 writers" };
      results.push(
        ...(await measure(
          sustained,
          1,
          contenders.filter(({ method }) => method === trailbook || !method.isAudited),
        )),
      );
    }
    for (const workload of BULK)
      results.push(
        ...(await measure(
          workload,
          rounds,
          contenders.filter(({ method }) => method.recordsBulk),
        )),
      );
    return [...results, sealing];
  } finally {
    await Promise.all(contenders.map((contender) => contender.close()));
  }
}
