import { isUtf8 } from "node:buffer";
import { Refusal } from "../../access/refusal";
import { decodeAs, strayBytes, type Encoding } from "./encodings";
import { rankEncodings, readAs } from "./rank-encodings";
import type { EncodingChoice } from "./report";

const WORKBOOK_START = /^(504b0304|d0cf11e0)/;
const SAVE_AS_UTF8 = "Save it as CSV UTF-8 and choose it again.";
const NOT_ASCII = /[\x80-\xff]/;
const EXCERPT_BYTES = 4000;
/** A reading whose cost is within this of the best one's could be right too. */
const CLOSE_COST = 8;
/** A cell that costs this much less as UTF-8 is not UTF-8 by chance. */
const CONVINCING_COST = 35;

export interface Decoding {
  encoding: string;
  encodings: EncodingChoice[];
  isUnsure: boolean;
  /** The first line of a UTF-8 file that has a byte of something else. */
  strayLine?: number;
}

type Decoded = Decoding & { text: string };

function findUtf16(bytes: Buffer): string | undefined {
  const mark = bytes.toString("hex", 0, 2);
  if (mark === "fffe") return "UTF-16LE";
  if (mark === "feff") return "UTF-16BE";
  // Without a mark, UTF-16 shows in the zero half of each letter of the header.
  const [even = 0, odd = 0] = [0, 1].map(
    (half) => bytes.subarray(0, 200).filter((byte, at) => byte === 0 && at % 2 === half).length,
  );
  if (Math.max(even, odd) < 3) return undefined;
  return odd > even ? "UTF-16LE" : "UTF-16BE";
}

function decodeUnicode(bytes: Buffer, encoding: string): Decoded {
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return { text, encoding, encodings: [], isUnsure: false };
  } catch {
    throw new Refusal(`This file starts as ${encoding}, but is damaged. ${SAVE_AS_UTF8}`);
  }
}

/** The first different cells that are not ASCII. No encoding here has a separator inside a character. */
function tellingCells(bytes: string): Buffer[] {
  const cells = new Set<string>();
  let size = 0;
  for (const [cell] of bytes.matchAll(/[^\r\n\t,;]{1,1000}/g)) {
    if (!NOT_ASCII.test(cell) || cells.has(cell)) continue;
    cells.add(cell);
    size += cell.length;
    if (size > EXCERPT_BYTES) break;
  }
  return [...cells].map((cell) => Buffer.from(`${cell}\n`, "latin1"));
}

/** The number of the first line that has such bytes outside UTF-8. */
function findStrays(bytes: string, pattern: RegExp): number | undefined {
  const strays = strayBytes(bytes);
  const at = strays.search(pattern);
  return at < 0 ? undefined : strays.slice(0, at).split(/\r\n|\r|\n/).length;
}

function decodeUnmarked(bytes: Buffer, chosen: Encoding | undefined): Decoded {
  const raw = bytes.toString("latin1");
  const cells = tellingCells(raw);
  const readings = rankEncodings(Buffer.concat(cells));
  const isMarked = raw.startsWith("\xef\xbb\xbf");
  const best = readings.find(({ name }) => !isMarked || name === "UTF-8");
  const encoding = chosen ?? best?.name ?? "UTF-8";

  // A file that was joined from two would be garbled by either reading.
  const hasOtherUtf8 = (cell: Buffer): boolean =>
    isUtf8(cell) && readAs(cell, "UTF-8").cost + CONVINCING_COST < readAs(cell, encoding).cost;
  const mixedLine =
    encoding === "UTF-8"
      ? findStrays(raw, /[\x80-\xff]{4}/)
      : !chosen && cells.some(hasOtherUtf8) && findStrays(raw, NOT_ASCII);
  if (mixedLine)
    throw new Refusal(`Line ${mixedLine} is not in UTF-8, though other lines are. ${SAVE_AS_UTF8}`);

  const rival = readings.find(({ text }) => text !== best?.text);
  const isClose = (rival?.cost ?? Infinity) - (best?.cost ?? 0) < CLOSE_COST;
  const text = decodeAs(bytes, encoding);
  return {
    text,
    encoding,
    encodings: readings
      .filter(
        ({ name, text }) => name === encoding || name === best?.name || !text.includes("\uFFFD"),
      )
      .map(({ name, sample }) => ({ name, sample })),
    isUnsure: !chosen && !isMarked && (isClose || text.includes("\uFFFD")),
    strayLine: encoding === "UTF-8" ? findStrays(raw, NOT_ASCII) : undefined,
  };
}

function decode(bytes: Buffer, chosen: Encoding | undefined): Decoded {
  const utf16 = findUtf16(bytes);
  if (utf16) return decodeUnicode(bytes, utf16);
  const isPlain = isUtf8(bytes) && (chosen ?? "UTF-8") === "UTF-8";
  return isPlain ? decodeUnicode(bytes, "UTF-8") : decodeUnmarked(bytes, chosen);
}

export function decodeFile(bytes: Buffer, chosen?: Encoding): Decoded {
  if (WORKBOOK_START.test(bytes.toString("hex", 0, 4))) {
    throw new Refusal(`This is a workbook or an archive, not a CSV file. ${SAVE_AS_UTF8}`);
  }
  const { text, ...decoding } = decode(bytes, chosen);
  if (text.includes("\0")) throw new Refusal(`This file is not text. ${SAVE_AS_UTF8}`);
  // Old Windows tools end a file with Ctrl-Z.
  return { text: text.replace(/\x1a$/, ""), ...decoding };
}
