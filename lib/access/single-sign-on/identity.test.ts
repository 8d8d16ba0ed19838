import { expect, test } from "vitest";
import { readIdentity, withUserinfo } from "./identity";
import { problemMessage } from "./problems";

const read = (claims) => readIdentity({ iss: "https://id.example", sub: "1", ...claims });

test.each([
  [true, true],
  ["true", true],
  [false, false],
  ["false", false],
  [1, false],
  [null, false],
  [undefined, false],
])("email_verified of %j counts as %s", (email_verified, expected) => {
  expect(read({ email_verified }).isEmailVerified).toBe(expected);
});

test.each([
  [" Ann@Example.COM ", "ann@example.com"],
  ["Élise@example.com", "élise@example.com"],
  ["\u212Aim@example.com", undefined],
  ["ann\0@example.com", undefined],
  [`${"a".repeat(250)}@example.com`, undefined],
  [["ann@example.com"], undefined],
])("the email %j is read as %s", (email, expected) => {
  expect(read({ email }).email).toBe(expected);
});

test("a name is cut to what can be stored", () => {
  expect(read({ name: "Ann\0Lee" }).name).toBe("Ann Lee");
  expect(read({ name: `${"a".repeat(199)}😀` }).name).toBe("a".repeat(199));
  expect(read({ name: { given: "Ann" } }).name).toBeUndefined();
});

test.each(["", undefined, 7, "a\0", "a".repeat(256)])("the subject %j is refused", (sub) => {
  expect(() => read({ sub })).toThrow(/sub/);
});

test.each([
  [
    "is not needed",
    { email: "a@x", email_verified: false },
    { email: "a@x", email_verified: true },
    ["a@x", false],
  ],
  ["gives the email", {}, { email: "b@x", email_verified: true }, ["b@x", true]],
  ["vouches only for its own email", { email: "a@x" }, { email_verified: true }, ["a@x", false]],
  ["borrows no verification", { email_verified: true }, { email: "b@x" }, ["b@x", false]],
])("userinfo %s", async (_, token, userinfo, expected) => {
  const { email, isEmailVerified } = read(await withUserinfo(token, async () => userinfo));
  expect([email, isEmailVerified]).toEqual(expected);
});

test.each(["Call 555 0100", "constructor", ["disabled"]])("the code %j is not shown", (code) => {
  expect(problemMessage(code)).toBe("Signing in did not work. Try again shortly.");
});
