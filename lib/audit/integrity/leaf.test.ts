import canonicalize from "canonicalize";
import fc from "fast-check";
import { expect, test } from "vitest";
import { canonicalJson } from "../shared/canonical-json";
import { leafText, saltsOf } from "./leaf";
import { hashLeaf } from "./merkle";
import { leafOf } from "./testing/outside-verifier";
import { sha } from "./testing/reference";

const runs = { seed: 8785, numRuns: 300 };
const text = fc.oneof(
  fc.string(),
  fc.string({ unit: "binary" }),
  fc.string({ unit: "binary-ascii" }),
);
const json = fc.oneof(text, fc.jsonValue(), fc.jsonValue({ stringUnit: "binary" }));

test("canonical JSON is that of the canonicalize package", () => {
  fc.assert(
    fc.property(json, (value) => canonicalJson(value) === canonicalize(value)),
    {
      ...runs,
      numRuns: 2000,
      examples: [[{ 10: 1, 9: -0, "": 1e21, "\u{1f600}": [], "\ufb33": "\\]\x7f" }]],
    },
  );
});

test("objects that share their first key and size keep their own keys", () => {
  expect(
    canonicalJson([
      { b: 1, a: 2 },
      { b: 1, c: 2 },
    ]),
  ).toBe('[{"a":2,"b":1},{"b":1,"c":2}]');
});

test.each([[Infinity], [[NaN]], ["\ud800"], [{ "a\udc00": 1 }]])(
  "%j has no canonical form",
  (value) => {
    expect(() => canonicalJson(value)).toThrow(/canonical form/);
  },
);

test("a leaf is the one that the specification describes", () => {
  const name = fc.option(text);
  const change = fc.oneof(
    fc.record({ field: text, old_value: fc.option(text), new_value: json }),
    fc.record({ field: text, new_value: text, new_label: text }),
    fc.record({ field: text, old_ids: fc.tuple(text, text), old_value: fc.tuple(text, text) }),
  );
  const entries = fc.record({
    id: fc.uuid(),
    workspace_id: name,
    user_name: name,
    user_email: name,
    impersonator_name: name,
    ip: name,
    user_agent: name,
    country: name,
    region: name,
    city: name,
    reason: name,
    resource_name: name,
    details: json,
    changes: fc.array(change, { maxLength: 4 }),
    parents: fc.option(
      fc.array(fc.record({ resource_id: text, resource_name: name }), { maxLength: 2 }),
    ),
  });
  fc.assert(
    fc.property(entries, fc.nat(), fc.boolean(), (entry, index, backdated) => {
      const sealing = { index, backdated, seed: sha(entry.id).subarray(0, 16) };
      const salts = saltsOf(entry, sealing);
      for (const [part, salt] of Object.entries(salts))
        expect(salt).toBe(sha(sealing.seed, part).subarray(0, 16).toString("base64"));
      const expected = leafOf({ entry: structuredClone(entry), index, backdated, salts });
      expect(leafText(entry, sealing)).toBe(expected.toString());
    }),
    runs,
  );
});

test.each([0, 1, 21_845, 21_846, 100_000])(
  "a leaf of %i wide characters is hashed whole",
  (length) => {
    const leaf = "€".repeat(length);
    expect(hashLeaf(leaf)).toEqual(sha(Buffer.of(0), leaf));
  },
);
