import type { Entry } from "../entry";
import type { Snapshot } from "./open-snapshot";

/** With a row for each change, every row repeats its entry, and a whole batch could take gigabytes. */
const CHANGES_PER_CHUNK = 500;

/** A format that can be written a batch at a time. */
export interface ExportFormat {
  head: string;
  body(entries: Entry[]): Buffer;
}

/**
 * Makes a chunk only when the last has been taken, so memory stays flat. A failure errors the
 * stream, which breaks the download instead of ending it.
 */
export function streamChunks(
  snapshot: Snapshot,
  chunks: AsyncIterator<Uint8Array>,
): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller) {
      try {
        const { done, value } = await chunks.next();
        if (!done) return controller.enqueue(value);
        snapshot.close();
        controller.close();
      } catch (error) {
        snapshot.close();
        throw error;
      }
    },
    cancel: snapshot.close,
  });
}

function* piecesOf(batch: Entry[]): Generator<Entry[]> {
  let piece: Entry[] = [];
  let changes = 0;
  for (const entry of batch) {
    piece.push(entry);
    changes += entry.changes.length;
    if (changes < CHANGES_PER_CHUNK) continue;
    yield piece;
    [piece, changes] = [[], 0];
  }
  if (piece.length > 0) yield piece;
}

async function* textChunks(snapshot: Snapshot, format: ExportFormat): AsyncGenerator<Uint8Array> {
  if (format.head) yield Buffer.from(format.head);
  for (let batch = await snapshot.read(); batch.length > 0; batch = await snapshot.read())
    for (const piece of piecesOf(batch)) yield format.body(piece);
}

export function streamExport(snapshot: Snapshot, format: ExportFormat): ReadableStream<Uint8Array> {
  return streamChunks(snapshot, textChunks(snapshot, format));
}
