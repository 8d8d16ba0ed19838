import { isUtf8 } from "node:buffer";
import { Refusal } from "../../access/refusal";

const WORKBOOK_START = /^(504b0304|d0cf11e0)/;
const SAVE_AS_UTF8 = "Save it as CSV UTF-8 and choose it again.";

function detectEncoding(bytes: Buffer): string {
  const mark = bytes.toString("hex", 0, 3);
  if (mark.startsWith("fffe")) return "UTF-16LE";
  if (mark.startsWith("feff")) return "UTF-16BE";
  // Without a mark, UTF-16 shows in the zero half of each Latin letter.
  const start = bytes.subarray(0, 200);
  const zeros = (half: number): number =>
    start.filter((byte, index) => byte === 0 && index % 2 === half).length;
  if (zeros(1) > start.length / 8) return "UTF-16LE";
  if (zeros(0) > start.length / 8) return "UTF-16BE";
  return mark === "efbbbf" || isUtf8(bytes) ? "UTF-8" : "Windows-1252";
}

/** Refuses UTF-8 with stray bytes in it, which either reading would garble. */
function refuseMixture(bytes: Buffer): void {
  const lines = bytes.toString().split(/\r\n|\r|\n/);
  const isBroken = (line: string): boolean => line.includes("\uFFFD");
  if (lines.some((line) => /[^\0-\x7f]/.test(line) && !isBroken(line))) {
    const line = lines.findIndex(isBroken) + 1;
    throw new Refusal(`Line ${line} is not in UTF-8, though other lines are. ${SAVE_AS_UTF8}`);
  }
}

function decode(bytes: Buffer, encoding: string): string | undefined {
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    // Unless it streams, Node 20 reads Windows-1252 as Latin-1 and loses the euro sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

export function decodeFile(bytes: Buffer): { text: string; encoding: string } {
  if (WORKBOOK_START.test(bytes.toString("hex", 0, 4))) {
    throw new Refusal(`This is a workbook or an archive, not a CSV file. ${SAVE_AS_UTF8}`);
  }
  const encoding = detectEncoding(bytes);
  if (!encoding.startsWith("UTF-16") && !isUtf8(bytes)) refuseMixture(bytes);
  const text = decode(bytes, encoding);
  if (text === undefined || text.includes("\0")) {
    throw new Refusal(`This file is not text in UTF-8, UTF-16 or Windows-1252. ${SAVE_AS_UTF8}`);
  }
  // Old Windows tools end a file with Ctrl-Z.
  return { text: text.replace(/\x1a$/, ""), encoding };
}
