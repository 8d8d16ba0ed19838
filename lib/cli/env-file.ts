import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { parseEnv } from "node:util";
import { decodeText } from "./decode-text";

/** The variables of the .env in a folder. `${NAME}` is expanded, as Next and Prisma 6 do. */
export function readEnvFile(folder: string): Record<string, string> {
  const file = path.join(folder, ".env");
  if (!existsSync(file)) return {};
  const bytes = readFileSync(file);
  // A comment in a legacy code page is no reason to refuse the application's own file.
  const isWide = bytes.includes(0);
  const text = isWide ? decodeText(bytes, file) : bytes.toString().replace(/^\uFEFF/, "");
  const given = parseEnv(text.replace(/\r\n?/g, "\n")) as Record<string, string>;
  const expand = (value: string, seen: string[]): string =>
    value.replace(/\$\{(\w+)(?::-([^}]*))?\}/g, (_, name: string, otherwise = "") =>
      seen.includes(name)
        ? ""
        : (process.env[name] ?? expand(given[name] ?? (otherwise as string), [...seen, name])),
    );
  return Object.fromEntries(
    Object.entries(given).map(([name, value]) => [name, expand(value, [name])]),
  );
}

/** Gives the process Trailbook's settings from that file. The environment's own values come first. */
export function loadEnvFile(folder: string): void {
  for (const [name, value] of Object.entries(readEnvFile(folder)))
    if (/^(DATABASE_URL|PORT|TRAILBOOK_\w+)$/.test(name)) process.env[name] ||= value;
}
