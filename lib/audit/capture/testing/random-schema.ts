// Random tables, and random ways of writing to them. The main table is `item`; `note` refers to it.

import fc from "fast-check";
import { escapeLiteral } from "pg";
import { EDGE_VALUES } from "./edge-values";

const trigger = (name, when, body) =>
  `create function ${name}() returns trigger language plpgsql as $$ begin ${body} end $$;
   create ${when} for each row execute function ${name}()`;

const LAYOUTS = {
  plain: (columns) => `create table item (${columns})`,
  partitioned: (columns) =>
    `create table item (${columns}) partition by list (zone);
     create table item_0 partition of item for values in (0);
     create table item_1 (spare int, like item including generated); alter table item_1 drop spare;
     alter table item attach partition item_1 for values in (1);
     create table item_rest partition of item default partition by hash (id);
     create table item_even partition of item_rest for values with (modulus 2, remainder 0);
     create table item_odd partition of item_rest for values with (modulus 2, remainder 1)`,
  inherited: (columns) =>
    `create table item (${columns}); create table item_1 (primary key (id, zone)) inherits (item)`,
};

// Triggers of one kind fire in name order, so these come both before and after Trailbook's.
const FEATURES = {
  beforeTrigger: trigger(
    "bump",
    "trigger z_bump before insert or update on item",
    "new.n := new.n + 1; return new;",
  ),
  skippingTrigger: trigger(
    "skip",
    "trigger a_skip before insert or update or delete on item",
    "return case when coalesce(new.n, old.n) % 4 <> 3 then coalesce(new, old) end;",
  ),
  afterTrigger: trigger(
    "advance",
    "trigger a_advance after insert or update on item",
    "update item set n = n + 1 where id = new.id and n % 2 = 0 and pg_trigger_depth() < 3; return null;",
  ),
  deletingTrigger: trigger(
    "prune",
    "trigger z_prune after update on item",
    "delete from item where id = new.id + 1 and pg_trigger_depth() < 2; return null;",
  ),
  deferredTrigger: trigger(
    "settle",
    "constraint trigger settle after insert on item deferrable initially deferred",
    "update item set n = n + 10 where id = new.id; return null;",
  ),
  deferredUnique: "alter table note add unique (n) deferrable initially deferred",
  generatedColumn: "alter table item add doubled int generated always as (n * 2) stored",
  rowSecurity: `alter table item enable row level security, force row level security;
    create policy own on item using (id % 3 <> current_setting('app.tenant')::int) with check (true)`,
};

const REFERENCES = [
  "on delete cascade on update cascade",
  "on delete set null on update set null",
  "deferrable initially deferred",
];

const SESSIONS = [
  "",
  `set timezone = 'Asia/Kathmandu'; set datestyle = 'German'; set intervalstyle = 'sql_standard';
   set bytea_output = 'escape'; set extra_float_digits = -3`,
];

export const randomSchema = (types) =>
  fc.record({
    layout: fc.constantFrom(...Object.keys(LAYOUTS)),
    types,
    features: fc.subarray(Object.keys(FEATURES)),
    reference: fc.constantFrom(...REFERENCES),
    session: fc.constantFrom(...SESSIONS),
  });

export function schemaSql({ layout, types, features, reference }) {
  const columns = types.map((type, index) => `c${index} ${type},`).join(" ");
  return [
    LAYOUTS[layout](
      `id int, zone int, n int not null default 0, ${columns} primary key (id, zone)`,
    ),
    `create table note (id int, zone int default 0, item_id int, item_zone int, n int, primary key (id, zone),
       foreign key (item_id, item_zone) references item ${reference})`,
    ...features.map((name) => FEATURES[name]),
    "create view item_view as select * from item",
  ].join(";\n");
}

const insert = (table, { names, values }, id, zone) =>
  `insert into ${table} (id, zone, ${names}) values (${id}, ${zone}, ${values})`;
const set = ({ names, values }) => `set (${names}) = row(${values})`;
const copyText = (value) =>
  value?.replace(/[\\\n]/g, (found) => (found === "\n" ? "\\n" : "\\\\")) ?? "\\N";

/** Each gives SQL, or a COPY and its input. */
export const ROUTES = {
  insert: (row, { id, zone }) => insert("item", row, id + 4, zone),
  insertBelow: (row, { id }) => insert("item_1", row, id + 100, 1),
  update: (row, { id }) => `update item ${set(row)} where id = ${id}`,
  updateAll: (row) => `update item ${set(row)}`,
  updateBelow: (row) => `update item_1 ${set(row)}`,
  updateView: (row, { id }) => `update item_view ${set(row)} where id <= ${id}`,
  changeKey: (_, { id }) => `update item set id = id + 10 where id = ${id}`,
  move: (row, { id, zone }) => `update item ${set(row)}, zone = ${zone} where id <= ${id}`,
  delete: (_, { id }) => `delete from item where id = ${id}`,
  upsert: (row, { id, zone }) =>
    `${insert("item", row, id, zone)} on conflict (id, zone) do update ${set(row)}`,
  merge: (row, { id, zone }) =>
    `merge into item using (values (${id}), (${id + 1}), (${id + 4})) given (key) on id = key
     when matched and id = ${id + 1} then delete
     when matched then update ${set(row)}, zone = ${zone}
     when not matched then insert (id, zone, ${row.names}) values (key, ${zone}, ${row.values})`,
  together: (row, { id, zone }) =>
    `with gone as (delete from item where id = ${id} returning id),
       moved as (update item set zone = ${zone} where id = ${id + 1})
     insert into item (id, zone, ${row.names}) select id + 20, ${zone}, ${row.values} from gone`,
  copy: (row, { id, zone }) => ({
    copy: `copy item (id, zone, ${row.names}) from stdin`,
    input: [30, 40]
      .map((start) => `${[start + id, zone, ...row.texts.map(copyText)].join("\t")}\n`)
      .join(""),
  }),
  savepoint: (row, { id, zone }) =>
    `savepoint tried; update item ${set(row)}, zone = ${zone}; rollback to tried; update item set n = n + 2 where id = ${id}`,
  caught: (row, { id, zone }) =>
    `do $do$ begin update item set zone = ${zone}, n = 6 / (id - ${id}); exception when others then null; end $do$`,
  addNote: (_, { id, zone }) =>
    `insert into note select ${id + 10 * zone}, 0, id, zone, ${zone} from only item where id = ${id}`,
  truncate: () => "truncate item cascade",
};

const write = fc.record({
  route: fc.constantFrom(...Object.keys(ROUTES)),
  id: fc.integer({ min: 1, max: 4 }),
  zone: fc.integer({ min: 0, max: 2 }),
  pick: fc.nat(1000),
});

/** Each is one transaction. With `migrates`, a column is added first, and capture is not written anew. */
export const randomSteps = fc.array(
  fc.record({
    writes: fc.array(write, { minLength: 1, maxLength: 2 }),
    migrates: fc.nat(11).map((n) => n === 5),
  }),
  { minLength: 5, maxLength: 9 },
);

export function writeSql(types, { route, pick, ...target }) {
  const texts = types.map(
    (type, index) => EDGE_VALUES[type][(pick + index) % (EDGE_VALUES[type].length + 1)] ?? null,
  );
  const values = texts.map(
    (text, index) => `${text === null ? "null" : escapeLiteral(text)}::${types[index]}`,
  );
  return ROUTES[route]({ names: types.map((_, index) => `c${index}`), values, texts }, target);
}

export const FIRST_ROWS = `insert into item (id, zone) select id, id % 3 from generate_series(1, 4) id;
  insert into note select id + 50, 0, id, zone, id + 50 from item`;
