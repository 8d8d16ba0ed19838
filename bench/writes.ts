import { CONTACTS, MAX_WRITERS, setUpContender, type Contender } from "./contender";
import { compare, median, millisecondsOf, type Result } from "./measure";
import { METHODS, trailbook } from "./methods";

interface Workload {
  name: string;
  rounds: number;
  /** How many calls a round makes, and how many rows it changes. */
  calls: number;
  rows: number;
  run(contender: Contender): PromiseLike<unknown> | undefined;
}

let edits = 0;
const newNotes = (): { notes: string } => ({ notes: `Called back about order ${++edits}.` });

function singleUpdates(writers: number, calls: number, rounds: number, remark = ""): Workload {
  async function write({ writer, contactIds, newContext }: Contender): Promise<void> {
    for (let made = 0; made < calls / writers; made++) {
      const data = newNotes();
      await writer.update(newContext(), contactIds[(edits * 7919) % CONTACTS] ?? "", data);
    }
  }
  return {
    name: `One update, ${writers} ${writers === 1 ? "writer" : "writers"}${remark}`,
    rounds,
    calls,
    rows: calls,
    run: (contender) => Promise.all(Array.from({ length: writers }, () => write(contender))),
  };
}

const bulkUpdate = (rounds: number): Workload => ({
  name: `updateMany of ${CONTACTS.toLocaleString("en-US")} rows`,
  rounds,
  calls: 1,
  rows: CONTACTS,
  run: ({ writer, newContext }) => writer.updateMany?.(newContext(), {}, newNotes()),
});

async function measure(workload: Workload, contenders: Contender[]): Promise<Result[]> {
  console.error(`${workload.name}…`);
  const before = await Promise.all(contenders.map((contender) => contender.countUpdateEntries()));
  const timings = await compare(
    contenders,
    workload.rounds,
    async (contender) => workload.run(contender),
    (contender) => contender.settle(),
  );
  return Promise.all(
    contenders.map(async ({ method, countUpdateEntries }, index) => {
      // A method that skipped entries would look fast.
      const made = (await countUpdateEntries()) - (before[index] ?? 0);
      const expected = method.isAudited ? workload.rows * (workload.rounds + 1) : 0;
      if (made !== expected)
        throw new Error(`${method.name} made ${made} entries, not ${expected}.`);
      const { milliseconds = NaN, ratio = NaN } = timings[index] ?? {};
      return {
        work: `${workload.name}: ${method.name}`,
        value: milliseconds / workload.calls,
        unit: "ms",
        ratio,
      };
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
    await bulkUpdate(1).run(contender);
    times.push((await millisecondsOf(contender.sealed)) / CONTACTS);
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
    const ours = contenders.filter(({ method }) => method === trailbook);
    await ours[0]?.settle();
    const rounds = isThorough ? 3 : 1;
    const singles = [
      ...(await measure(singleUpdates(1, 400, 3 * rounds), contenders)),
      ...(await measure(singleUpdates(MAX_WRITERS, 640, isThorough ? 5 : 2), contenders)),
    ];
    const sustained = isThorough
      ? await measure(
          singleUpdates(MAX_WRITERS, 8000, 1, ", sustained"),
          contenders.filter(({ method }) => method === trailbook || !method.isAudited),
        )
      : [];
    const bulk = await measure(
      bulkUpdate(rounds),
      contenders.filter(({ writer }) => writer.updateMany),
    );
    const sealing = await Promise.all(
      ours.map((contender) => measureSealing(contender, singles, rounds)),
    );
    return [...singles, ...sustained, ...bulk, ...sealing];
  } finally {
    await Promise.all(contenders.map((contender) => contender.close()));
  }
}
