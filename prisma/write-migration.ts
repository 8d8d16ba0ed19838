// npm run migration -- NAME [EXTENSION]: writes the migration from the existing ones to the Prisma schema.

import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";
import { withConnection } from "../lib/db/connect";
import { openThrowaway } from "../lib/db/embedded/open-throwaway";
import { applyMigrations, listMigrations, migrationsFolder } from "../lib/db/migrate";
import { EXTENSIONS } from "../lib/extensions";
import { schemaDrift } from "./schema-drift";

const [name = "", extensionName] = process.argv.slice(2);
const extension = EXTENSIONS.find((candidate) => candidate.name === extensionName);
if (!/^\w+$/.test(name)) {
  console.error(
    "Name the migration with letters, digits and _, as in: npm run migration -- invoices",
  );
  process.exit(1);
}
if (extensionName && !extension) {
  console.error(`There is no extension ${extensionName} in lib/extensions.ts.`);
  process.exit(1);
}

const database = await openThrowaway();
try {
  await withConnection(database.ownerUrl, (owner) => applyMigrations(owner, EXTENSIONS));
  const sql = await schemaDrift(database.ownerUrl);
  if (sql) {
    const number = String((await listMigrations(extension)).length + 1).padStart(4, "0");
    const file = path.join(migrationsFolder(extension), `${number}_${name}`, "migration.sql");
    await mkdir(path.dirname(file));
    await writeFile(file, `${sql}\n`);
    console.log(`Wrote ${path.relative(process.cwd(), file)}`);
  } else {
    console.log("The migrations match the schema already.");
  }
} finally {
  await database.close();
}
