// Reads and writes trailbook.json.

import { readFile, rename, writeFile } from "node:fs/promises";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import jsonc from "jsonc-parser";
import { z } from "zod";
import { ConfigError, configSchema, own, type Config, type Place } from "../audit/policy/config";
import { OperatorError } from "../operator-error";
import { decodeText } from "./decode-text";

export const DEFAULT_CONFIG_FILE = "trailbook.json";
const SCHEMA_FILE = "trailbook.schema.json";
const MAX_BYTES = 10_000_000;
const LINE_WIDTH = 100;
const PLACEHOLDER = "\u0000placeholder";

export interface ConfigFile {
  file: string;
  text: string;
  config: Config;
}

function errorAt(file: string, text: string, offset: number, message: string): OperatorError {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  return new OperatorError(
    `${file}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}: ${message}`,
  );
}

/** Says where in the file the mistake is, as nearly as the file has that place. */
export function placeError(
  { file, text }: Omit<ConfigFile, "config">,
  { place, message }: ConfigError,
): OperatorError {
  const tree = jsonc.parseTree(text);
  let node: jsonc.Node | undefined;
  for (let length = place.length; tree && !node; length--)
    node = jsonc.findNodeAtLocation(tree, place.slice(0, length));
  const start = node?.parent?.type === "property" ? node.parent : node;
  return errorAt(
    file,
    text,
    start?.offset ?? 0,
    place.length > 0 ? `${place.join(".")}: ${message}` : message,
  );
}

/** JSON keeps only the last, which could drop a list of secrets. */
function findRepeatedKey(node: jsonc.Node | undefined): jsonc.Node | undefined {
  const keys =
    node?.type === "object" ? (node.children ?? []).map(({ children }) => children?.[0]) : [];
  const seen = new Set<unknown>();
  return (
    keys.find((key) => seen.size === seen.add(key?.value).size) ??
    node?.children?.map(findRepeatedKey).find(Boolean)
  );
}

/** Undefined if there is no such file. Comments and trailing commas are allowed. */
export async function readConfigFile(file: string): Promise<ConfigFile | undefined> {
  const bytes = await readFile(file).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ENOENT") throw new OperatorError(`Cannot read ${file}: ${error.message}`);
  });
  if (!bytes) return undefined;
  if (bytes.length > MAX_BYTES) throw new OperatorError(`${file} is larger than 10 MB.`);
  const text = decodeText(bytes, file);
  const errors: jsonc.ParseError[] = [];
  const tree = jsonc.parseTree(text, errors, { allowTrailingComma: true });
  const [error] = errors;
  if (error || !tree) {
    const cause = error
      ? jsonc
          .printParseErrorCode(error.error)
          .replace(/\B[A-Z]/g, " $&")
          .toLowerCase()
      : "it is empty";
    throw errorAt(file, text, error?.offset ?? 0, `This is not valid JSON: ${cause}.`);
  }
  const repeated = findRepeatedKey(tree);
  if (repeated)
    throw errorAt(file, text, repeated.offset, `"${String(repeated.value)}" is given twice.`);

  const parsed = configSchema.safeParse(jsonc.getNodeValue(tree));
  if (parsed.success) return { file, text, config: parsed.data };
  const [issue] = parsed.error.issues;
  const place = [
    ...(issue?.path ?? []),
    ...(issue?.code === "unrecognized_keys" ? issue.keys.slice(0, 1) : []),
  ] as Place;
  const cause =
    issue?.code === "invalid_union"
      ? `This is not one of the forms that ${SCHEMA_FILE} allows`
      : issue?.message;
  throw placeError({ file, text }, new ConfigError(place, `${cause}.`));
}

/** As Prettier would: on one line if it fits after `used` characters. */
function format(value: unknown, depth: number, used: number): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const members = Object.entries(value).map(([key, member]) => {
    const label = Array.isArray(value) ? "" : `${JSON.stringify(key)}: `;
    return label + format(member, depth + 1, 2 * (depth + 1) + label.length);
  });
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  const line =
    Array.isArray(value) || members.length === 0
      ? `${open}${members.join(", ")}${close}`
      : `{ ${members.join(", ")} }`;
  if (depth > 1 && used + line.length < LINE_WIDTH && !line.includes("\n")) return line;
  const margin = "  ".repeat(depth);
  return members.length === 0
    ? line
    : `${open}\n${members.map((member) => `${margin}  ${member}`).join(",\n")}\n${margin}${close}`;
}

/** Changes only what differs, so that comments and the order of things stay. */
function edit(text: string, before: unknown, after: unknown, place: Place): string {
  if (isDeepStrictEqual(before, after)) return text;
  const isObject = (value: unknown): value is Record<string, unknown> =>
    typeof value === "object" && value !== null && !Array.isArray(value);
  if (isObject(before) && isObject(after) && place.length < 3) {
    const keys = new Set([...Object.keys(before), ...Object.keys(after)]);
    return [...keys].reduce(
      (edited, key) => edit(edited, own(before, key), own(after, key), [...place, key]),
      text,
    );
  }
  const eol = text.includes("\r\n") ? "\r\n" : "\n";
  const options = { formattingOptions: { insertSpaces: true, tabSize: 2, eol, keepLines: true } };
  const edited = jsonc.applyEdits(
    text,
    jsonc.modify(text, place, after === undefined ? undefined : PLACEHOLDER, options),
  );
  const formatted = (): string =>
    format(after, place.length, 2 * place.length + String(place.at(-1)).length + 4).replaceAll(
      "\n",
      eol,
    );
  return edited.replace(JSON.stringify(PLACEHOLDER), formatted);
}

/** With `earlier`, edits that file. Otherwise writes a new one, and its JSON Schema beside it. */
export async function writeConfigFile(
  file: string,
  config: Config,
  earlier?: ConfigFile,
): Promise<void> {
  // Parsing puts the keys in the schema's order.
  const ordered = configSchema.parse({
    ...(!earlier && { $schema: `./${SCHEMA_FILE}` }),
    ...config,
  });
  const text = earlier
    ? edit(earlier.text, earlier.config, ordered, [])
    : `${format(ordered, 0, 0)}\n`;
  if (text === earlier?.text) return;
  await writeFile(`${file}.new`, text);
  await rename(`${file}.new`, file);
  if (ordered.$schema === `./${SCHEMA_FILE}`) {
    const schema = z.toJSONSchema(configSchema, { target: "draft-7" });
    await writeFile(path.join(path.dirname(file), SCHEMA_FILE), `${format(schema, 0, 0)}\n`);
  }
}
