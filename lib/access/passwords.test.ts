import { scryptSync } from "node:crypto";
import { expect, test, vi } from "vitest";
import { generatePassword, hashPassword, passwordSchema, verifyPassword } from "./passwords";

vi.unmock("./password-cost");

const PASSWORD = "crème brûlée $ 12";
const hash = await hashPassword(PASSWORD);

test("a password verifies however its accents were typed", async () => {
  expect(await verifyPassword(PASSWORD.normalize("NFD"), hash)).toBe(true);
});

test("a password in another letter case does not verify", async () => {
  expect(await verifyPassword(PASSWORD.toUpperCase(), hash)).toBe(false);
});

test("each hash has its own salt", async () => {
  expect(await hashPassword(PASSWORD)).not.toBe(hash);
});

test("the hash is scrypt at no less than OWASP's cost", () => {
  const [scheme, N, r, p] = hash.split("$");
  expect(scheme).toBe("scrypt");
  expect(Number(N) * Number(r) * Number(p)).toBeGreaterThanOrEqual(2 ** 17 * 8);
});

test("a hash made at an earlier cost still verifies", async () => {
  const key = scryptSync("old", "salt", 32, { N: 16, r: 8, p: 1 }).toString("base64url");
  expect(await verifyPassword("old", `scrypt$16$8$1$salt$${key}`)).toBe(true);
});

test.each([null, "scrypt$16$8$1$salt$"])(
  "the stored hash %j matches no password",
  async (stored) => {
    expect(await verifyPassword("", stored)).toBe(false);
  },
);

test.each([
  [11, false],
  [12, true],
  [1000, true],
  [1001, false],
])("whether %i characters make a password is %s", (length, expected) => {
  expect(passwordSchema.safeParse("x".repeat(length)).success).toBe(expected);
});

test("generated passwords are acceptable and differ", () => {
  expect(passwordSchema.parse(generatePassword())).not.toBe(generatePassword());
});
