import { expect, it } from "vitest";
import { kindOfSql } from "./statement-kind";

it.each([
  ["/* first */ -- thing\n SET TRANSACTION READ ONLY;", "control"],
  ["create unique index concurrently on t (a)", "control"],
  ["set constraints all immediate", "write"],
  ["set   constraints all immediate", "write"],
  ["set role clerk; delete from t", "write"],
  ["select count(*) from t where a in (1, 2) for update", "read"],
  ["with gone as (delete from t returning 1) select * from gone", "write"],
  ['select "Archive" (1)', "write"],
  ["select billing.count(1)", "write"],
  ["explain analyze update t set a = 1", "write"],
  ["call archive()", "write"],
])("takes %j for a %s", (sql, kind) => {
  expect(kindOfSql(sql)).toBe(kind);
});
