import { once } from "node:events";
import { get, type IncomingMessage } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";

const SLOW_BYTES_PER_MS = 500;

// A cell of the made-up history may hold a line feed, but never a carriage return.
const FORMATS = {
  csv: { endOfRow: 0x0d, headRows: 1 },
  jsonl: { endOfRow: 0x0a, headRows: 0 },
};

export interface Api {
  url: string;
  apiKey: string;
}

async function request({ url, apiKey }: Api, query: string): Promise<AsyncIterable<Buffer>> {
  const headers = { authorization: `Bearer ${apiKey}` };
  const sent = get(`${url}/api/audit-logs/export?${query}`, { headers, agent: false });
  const [response] = (await once(sent, "response")) as [IncomingMessage];
  if (response.statusCode === 200) return response;
  throw new Error(
    `The export answered ${response.statusCode}: ${(await response.toArray()).join("")}`,
  );
}

/** Reads an export as fast as it comes. A CSV's heading is sent before anything is read, so it is not the first row. */
export async function download(
  api: Api,
  format: keyof typeof FORMATS,
  filter = "",
): Promise<{ rows: number; firstRowMs: number }> {
  const { endOfRow, headRows } = FORMATS[format];
  const start = performance.now();
  let [rows, firstRowMs] = [-headRows, NaN];
  for await (const chunk of await request(api, `format=${format}&${filter}`)) {
    for (let at = chunk.indexOf(endOfRow); at >= 0; at = chunk.indexOf(endOfRow, at + 1)) rows++;
    if (rows > 0) firstRowMs ||= performance.now() - start;
  }
  return { rows, firstRowMs };
}

/** Reads a CSV at half a megabyte a second, and then hangs up. */
export async function downloadSlowly(api: Api, milliseconds: number): Promise<void> {
  const deadline = performance.now() + milliseconds;
  for await (const chunk of await request(api, "format=csv")) {
    await sleep(chunk.length / SLOW_BYTES_PER_MS);
    if (performance.now() > deadline) return;
  }
}
