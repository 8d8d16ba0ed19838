// Random writes, migrations and gaps in capture, on a table whose few names are used again and again.

import fc from "fast-check";

const NAMES = ["a", "b", "c", "d", "e"];

export class Table {
  columns = new Map([
    ["a", "int"],
    ["b", "text"],
    ["c", "jsonb"],
  ]);
  migrations = 0;
  /** It has been migrated since capture was last checked. */
  isUnchecked = false;

  constructor(public name) {}

  create = () => `create table ${this.name} (id int primary key, a int, b text, c jsonb)`;
  fill = () => [1, 2, 3].map((id) => WRITES.insert(this, { id, n: id })).join(";");
  column = (pick) => [...this.columns.keys()][pick % this.columns.size];
  freeName = (pick) => NAMES.filter((name) => !this.columns.has(name)).at(-(pick % 2));

  valueOf(column, n) {
    return this.columns.get(column) === "jsonb" ? `'{"k${n % 2}": ${n}, "same": 1}'` : `'${n}'`;
  }

  rename(from, to) {
    this.columns.set(to, this.columns.get(from)).delete(from);
    return `alter table ${this.name} rename ${from} to ${to};`;
  }

  unseen = (statement) =>
    `alter table ${this.name} disable trigger user; ${statement}; alter table ${this.name} enable trigger user`;
  /** Done twice, it leaves the rows as they were, so that only the gap itself tells of it. */
  flipKeys = () => this.unseen(`update ${this.name} set id = -id`);

  sqlOf({ write, migration, unseen, flips, ...given }) {
    if (flips) return this.flipKeys();
    if (write) return WRITES[write](this, given);
    if (unseen) return this.unseen(WRITES[unseen](this, given));
    this.migrations++;
    this.isUnchecked = true;
    return MIGRATIONS[migration](this, given);
  }
}

const WRITES = {
  insert: (table, { id, n }) =>
    `insert into ${table.name} (id, ${[...table.columns.keys()]})
     values (${id}, ${[...table.columns.keys()].map((column, index) => table.valueOf(column, n + index))})`,
  update: (table, { id, n, pick }) =>
    `update ${table.name} set ${table.column(pick)} = ${table.valueOf(table.column(pick), n)} where id <= ${id}`,
  changeKey: (table, { id }) =>
    `update ${table.name} set id = (select min(n) from generate_series(1, 5) n where n not in (select id from ${table.name}))
     where id = ${id} and (select count(*) from ${table.name}) < 5`,
  delete: (table, { id }) => `delete from ${table.name} where id = ${id}`,
};

const MIGRATIONS = {
  add(table, given) {
    const name = table.freeName(given.pick);
    if (!name) return MIGRATIONS.drop(table, given);
    table.columns.set(name, "int");
    return `alter table ${table.name} add ${name} int default ${given.n}`;
  },
  drop(table, given) {
    if (table.columns.size < 3) return MIGRATIONS.add(table, given);
    const name = table.column(given.pick);
    table.columns.delete(name);
    return `alter table ${table.name} drop ${name}`;
  },
  addAgain(table, { pick, n }) {
    const name = table.column(pick);
    return `alter table ${table.name} drop ${name}, add ${name} ${table.columns.get(name)} default ${table.valueOf(name, n)}`;
  },
  rename(table, given) {
    const name = table.freeName(given.n);
    return name ? table.rename(table.column(given.pick), name) : MIGRATIONS.swap(table, given);
  },
  swap(table, { pick }) {
    const [one, other] = [table.column(pick), table.column(pick + 1)];
    return table.rename(one, "spare") + table.rename(other, one) + table.rename("spare", other);
  },
  convert(table, { pick }) {
    const name = table.column(pick);
    const [type, using] =
      table.columns.get(name) === "int"
        ? ["text", `${name} * 100`]
        : ["int", `length(${name}::text)`];
    table.columns.set(name, type);
    return `alter table ${table.name} alter ${name} drop default, alter ${name} type ${type} using ${using}`;
  },
  renameTable: (table) => `alter table ${table.name} rename to ${(table.name += "x")}`,
};

const oneOf = (kinds) => fc.constantFrom(...Object.keys(kinds));
const stepOf = (kind) =>
  fc.record({
    ...kind,
    id: fc.integer({ min: 1, max: 4 }),
    n: fc.nat(5),
    pick: fc.nat(11),
    checksFirst: fc.boolean(),
  });

export const randomPast = fc.record({
  hasOldRows: fc.nat(3).map((n) => n === 2),
  endsChecked: fc.boolean(),
  steps: fc.array(
    fc.oneof(
      { weight: 12, arbitrary: stepOf({ write: oneOf(WRITES) }) },
      { weight: 5, arbitrary: stepOf({ migration: oneOf(MIGRATIONS) }) },
      { weight: 1, arbitrary: stepOf({ flips: fc.constant(true) }) },
      { weight: 1, arbitrary: stepOf({ unseen: oneOf(WRITES) }) },
    ),
    { minLength: 8, maxLength: 12 },
  ),
});
