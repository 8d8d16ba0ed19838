import { expect, test } from "vitest";
import { parseSearch } from "../search-syntax/parse-search";
import { listEntries } from "../results/list-entries";
import { insertEntries } from "../testing/insert-entries";
import { change } from "../testing/sample-entry";
import { createTrail } from "../testing/trail";

const { owner, readerOf } = await createTrail();
const ENTRIES = {
  french: { resource_name: "Élodie Lefèvre", user_email: "zoe@acme.example" },
  german: { resource_name: "Große Straße", user_name: "Søren Łukasz", reason: "İstanbul office" },
  greek: { resource_name: "Οδυσσέας Ελύτης" },
  russian: { resource_name: "Фёдор Достоевский" },
  japanese: { resource_name: "東京都渋谷区のカフェ" },
  thai: { resource_name: "กรุงเทพมหานคร" },
  korean: { resource_name: "서울특별시" },
  values: {
    changes: [
      change("lifetime_value", 1250.5, "50% off"),
      change("tags", [], ["north europe", { note: 'say "hi" now' }]),
      change("team_id", null, "t1", { new_label: "Billing", new_ids: ["hidden"] }),
    ],
  },
  apart: { resource_name: "Europe", user_name: "North" },
};
await insertEntries(
  owner,
  "acme",
  Object.entries(ENTRIES).map(([resource_id, row]) => ({ resource_id, ...row })),
);

async function expectFound(line: string, expected: string) {
  const { entries } = await listEntries(readerOf("acme"), parseSearch(line).filter);
  expect(
    entries
      .map(({ resource_id }) => resource_id)
      .reverse()
      .join(" "),
  ).toBe(expected);
}

test.each([
  ["elodie LEFEVRE", "french"],
  ["E\u0301LODIE", "french"],
  ["zoé", "french"],
  ["STRASSE GROẞE", "german"],
  ["soren lukasz ıstanbul", "german"],
  ["ΟΔΥΣΣΕΑΣ ελυτησ", "greek"],
  ["ФЕДОР", "russian"],
])("case and accents do not matter: %s", expectFound);

test.each([
  ["lef", "french"],
  ["ΟΔΥΣ", "greek"],
  ["дост", "russian"],
  ["example", "french"],
  ["@acme", "french"],
  ["fevre", ""],
])("the start of a word is enough, and is needed: %s", expectFound);

test.each([
  ["渋谷", "japanese"],
  ["ｶﾌｪ", "japanese"],
  ["เทพ", "thai"],
  ["특별", "korean"],
  ["大阪", ""],
])("scripts without spaces match anywhere: %s", expectFound);

test.each([
  ["lifetime", "values"],
  ["1250.5", "values"],
  ["billing", "values"],
  ["acme.example", "french"],
  ["hidden", ""],
  ["old_value", ""],
])("fields, values and labels are searched, and the JSON around them is not: %s", expectFound);

test.each([
  ["%", "values"],
  ["el_die", ""],
  ["\\", ""],
])("no character is a wildcard: %s", expectFound);

test.each([
  ["europe north", "values apart"],
  ["europe elodie", ""],
  ["text:europe text:elodie", "french values apart"],
  ['"north europe"', "values"],
  ['"europe north"', ""],
  [String.raw`"say \"hi\" now"`, "values"],
])("words may stand anywhere, and a phrase stands together: %s", expectFound);

test.each([
  ["europe -BÍLLING", "apart"],
  ['europe -"north europe"', "apart"],
  ["-e -gro -渋谷 -ελυτης", "russian thai korean"],
])("a minus leaves matches out: %s", expectFound);
