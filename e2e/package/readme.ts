import { readFileSync } from "node:fs";
import path from "node:path";
import { PROJECT_ROOT } from "../../lib/server/build";

const read = (file: string): string => readFileSync(path.join(PROJECT_ROOT, file), "utf8");

const section =
  read("README.md")
    .split(/^## /m)
    .find((text) => text.startsWith("Use it on your app\n")) ?? "";

/** The commands that install the packages, in the README's "Use it on your app". */
export const installCommands = section.match(/^npm install .*/gm) ?? [];

/** Every line of TypeScript in that section and in the guide. */
export const snippetLines = [
  ...(section + read("docs/guide.md")).matchAll(/^```tsx?\n(.+?)^```$/gms),
]
  .flatMap(([, code]) => code.split("\n"))
  .map((line) => line.trim())
  .filter((line) => line && !line.startsWith("//"));
