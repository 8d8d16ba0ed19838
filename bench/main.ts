import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { cpus, tmpdir, totalmem } from "node:os";
import path from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { withConnection } from "../lib/db/connect";
import { openThrowaway } from "../lib/db/embedded/open-throwaway";
import { benchAlerts } from "./alerts";
import { addKey, EXPORTER } from "./data/accounts";
import { openTrail } from "./data/open-trail";
import { MEDIUM } from "./data/tenants";
import { benchErasure } from "./erasure";
import { benchExports } from "./exports";
import type { Result } from "./measure";
import { benchReads } from "./reads";
import { serve } from "./serve";
import { startPostgres15 } from "../lib/db/testing/postgres-15";
import { benchSqlWrites } from "./sql-writes";
import { benchStorage } from "./storage";
import { benchTenants } from "./tenants";

const PARTS = [
  "capture",
  "writes",
  "store",
  "reads",
  "exports",
  "storage",
  "tenants",
  "erasure",
  "alerts",
] as const;
const SMALLEST = 10_000;
const LARGEST = 100_000_000;
const LARGEST_BASELINE = 100_000;
const LARGEST_OF_TENANTS = 200_000;

interface Options {
  size: number;
  only: readonly (typeof PARTS)[number][];
  samples?: number;
  reads?: string[];
  keep?: string;
  json?: string;
}

function parseSize(text: string): number {
  const [, digits = "", suffix = ""] = /^(\d+)([km]?)$/i.exec(text.replace(/[,_]/g, "")) ?? [];
  const size = Number(digits) * ({ k: 1e3, m: 1e6 }[suffix.toLowerCase()] ?? 1);
  if (size < SMALLEST || size > LARGEST)
    throw new InvalidArgumentError("Give a number from 10k to 100m.");
  return size;
}

function parseSamples(text: string): number {
  if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError("Give a number from 1 to 9999.");
  return Number(text);
}

const command = new Command("npm run bench --")
  .description("Measures Trailbook on made-up data. docs/performance.md has the method.")
  .argument("[size]", "the same as --size", parseSize)
  .option("--size <entries>", "of the large trail, such as 10m", parseSize, 200_000)
  .addOption(new Option("--only <parts...>", "what to measure").choices(PARTS).default(PARTS))
  .option(
    "--samples <count>",
    "of each read (default: 20, or 60 from a million entries)",
    parseSamples,
  )
  .option("--reads <names...>", "only these of the reads")
  .option("--keep <folder>", "keep the trails there, and use those that it has")
  .option("--json <file>", "write the JSON there instead of after the tables")
  .parse();
const { only, samples, reads, keep, json, size: sizeOption } = command.opts<Options>();
const size = (command.processedArgs[0] as number | undefined) ?? sizeOption;
const isThorough = size >= 1_000_000;
const baselineSize = Math.min(LARGEST_BASELINE, Math.floor(size / 10));

// The servers run apart from this process, so Ctrl-C alone would leave them behind.
const opened: { close(): Promise<unknown> }[] = [];
function closeLater<Thing extends (typeof opened)[number]>(thing: Thing): Thing {
  opened.push(thing);
  return thing;
}
async function closeAll(): Promise<void> {
  for (let thing; (thing = opened.pop());) await thing.close();
}
for (const signal of ["SIGINT", "SIGTERM"])
  process.on(signal, () => closeAll().finally(() => process.exit(1)));

async function newFolder(): Promise<string> {
  const folder = await mkdtemp(path.join(tmpdir(), "trailbook-bench-"));
  closeLater({ close: () => rm(folder, { recursive: true }) });
  return folder;
}

async function measureTrails(results: Record<string, Result[]>): Promise<void> {
  const folder = keep ?? (await newFolder());
  const trail = await openTrail(folder, size, closeLater);
  if (only.includes("storage")) results.storage = await benchStorage(trail);
  if (!only.includes("reads") && !only.includes("exports")) return;

  const server = closeLater(await serve(trail));
  if (only.includes("exports")) {
    const apiKey = await withConnection(trail.ownerUrl, (owner) => addKey(owner, MEDIUM, EXPORTER));
    results.exports = await benchExports({
      ...trail,
      url: server.url,
      serverPid: server.pid,
      apiKey,
      organizationId: MEDIUM.id,
    });
  }
  if (only.includes("reads")) {
    const baseline = closeLater(await serve(await openTrail(folder, baselineSize, closeLater)));
    results.reads = await benchReads(baseline, server, samples ?? (isThorough ? 60 : 20), reads);
  }
}

const rounded = (value: number): number => Number(value.toPrecision(3));

async function print(results: Record<string, Result[]>): Promise<void> {
  const machine = `Node ${process.version}, ${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB`;
  console.log(
    `${machine}\n${size.toLocaleString("en-US")} entries; reads are against ${baselineSize.toLocaleString("en-US")}`,
  );
  for (const [part, rows] of Object.entries(results)) {
    console.log(`\n${part}`);
    console.table(
      Object.fromEntries(
        rows.map(({ work, value, unit, baseline, ratio }) => [
          work,
          {
            value: rounded(value),
            unit,
            ...(baseline && { against: rounded(baseline) }),
            ...(ratio && { ratio: rounded(ratio) }),
          },
        ]),
      ),
    );
  }
  const text = JSON.stringify({ machine, size, baseline_size: baselineSize, results });
  if (json) await writeFile(json, `${text}\n`);
  else console.log(text);
}

const results: Record<string, Result[]> = {};
try {
  if (only.includes("capture")) {
    const folder = await newFolder();
    results.capture = await benchSqlWrites(closeLater(await startPostgres15()).url, folder);
    await closeAll();
  }
  if (only.includes("store")) {
    await import("./generate-client");
    const { benchStore } = await import("./store");
    const [application, store] = [
      closeLater(await openThrowaway()),
      closeLater(await openThrowaway()),
    ];
    results.store = await benchStore(application.ownerUrl, store.ownerUrl);
    await closeAll();
  }
  if (only.includes("writes")) {
    await import("./generate-client");
    const { benchWrites } = await import("./writes");
    results.writes = await benchWrites(closeLater(await openThrowaway()).ownerUrl, isThorough);
    await closeAll();
  }
  if (only.includes("tenants")) {
    results.tenants = await benchTenants(
      await newFolder(),
      Math.min(size, LARGEST_OF_TENANTS),
      closeLater,
    );
    await closeAll();
  }
  if (only.includes("erasure")) {
    const folder = await newFolder();
    results.erasure = await benchErasure(closeLater(await openThrowaway()).ownerUrl, folder, size);
    await closeAll();
  }
  if (only.includes("alerts")) {
    const folder = await newFolder();
    results.alerts = await benchAlerts(closeLater(await openThrowaway()).ownerUrl, folder);
    await closeAll();
  }
  if (only.some((part) => ["reads", "exports", "storage"].includes(part)))
    await measureTrails(results);
} finally {
  await closeAll();
  // A long run that fails at its end still gives what it has measured.
  await print(results);
}
