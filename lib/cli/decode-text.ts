import { OperatorError } from "../operator-error";

/** A file of settings as text. Windows editors add a byte-order mark, and PowerShell writes UTF-16. */
export function decodeText(bytes: Buffer, file: string): string {
  // Without a mark, the first character is ASCII, so one of its two bytes is zero.
  const isLittleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0;
  const isBigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0;
  const encoding = isLittleEndian ? "utf-16le" : isBigEndian ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const line = new TextDecoder(encoding).decode(bytes).split("\uFFFD")[0]?.split("\n").length;
    throw new OperatorError(
      `${file}:${line}: This is not UTF-8 or UTF-16. Save the file as UTF-8.`,
    );
  }
}
