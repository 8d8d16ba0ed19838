import { expect, test } from "vitest";
import { db, runtime } from "../db/runtime";
import { createTestDatabase } from "../db/testing/test-database";
import { afresh, as, PASSWORD, startSession, Tenant, viewerOf } from "../forms/testing/tenant";
import { createOperator } from "./create-operator";
import { acceptInvite } from "./invites";
import { signIn } from "./sessions";
import { addOperator, commandLine } from "./testing/operator";
import { actAs } from "./viewer";

const { owner } = await createTestDatabase();
const { operator, home } = await addOperator(owner, "Olga");
const admin = await home.addUser("Lesser admin", [home.adminRole]);

test("an operator is an admin of the operators' organization, and their making is an entry", async () => {
  const { rows } = await owner.query("select trailbook_audit.operator_organization() as id");
  expect(operator).toMatchObject({
    isOperator: true,
    actor: { organizationId: rows[0].id, role: "admin" },
  });
  expect(await home.entries({ action: ["made_operator"] })).toMatchObject([
    { resource_id: operator.userId, user_name: "Command line" },
  ]);
});

test("a second operator joins the same organization", async () => {
  expect((await addOperator(owner, "Omar")).home.id).toBe(home.id);
});

test("an operator who exists is told apart, and keeps their password", async () => {
  const again = { email: operator.actor.email.toUpperCase(), name: "X", password: "another one" };
  expect(await createOperator(owner, again, commandLine)).toEqual({
    organizationId: home.id,
    isNew: false,
  });
  await expect(startSession(operator)).resolves.toBeTypeOf("string");
});

test("an ordinary user's email is refused, and they gain nothing", async () => {
  for (const user of [admin, (await Tenant.create()).admin]) {
    const taken = { email: user.actor.email, name: "X", password: PASSWORD };
    await expect(createOperator(owner, taken, commandLine)).rejects.toThrow(/exists already/);
    expect((await afresh(user)).isOperator).toBe(false);
  }
});

test("the server's role cannot write the mark", async () => {
  for (const statement of [
    "insert into trailbook_audit.operators values ($1)",
    "update trailbook_audit.operators set user_id = $1",
    "delete from trailbook_audit.operators where user_id <> $1",
  ])
    await expect(runtime().pool.query(statement, [admin.userId])).rejects.toThrow(/denied/);
});

test("someone whom an operator invites as an admin is no operator", async () => {
  const values = { email: "guest@acme.example", roles: [home.adminRole] };
  const { secret } = await as(operator).create("invites", values);
  await acceptInvite({ token: secret.split("/").at(-1), name: "Guest", password: PASSWORD }, {});
  const guest = await viewerOf(await signIn({ email: values.email, password: PASSWORD }, {}));
  expect(guest).toMatchObject({ isOperator: false, actor: { role: "admin" } });
});

test.each(["resetPassword", "disable", "delete", "impersonate"])(
  "an admin who is no operator is refused %s on an operator",
  async (command) => {
    await expect(as(admin).run("users", operator.userId, command)).rejects.toThrow(
      /holds an operator's rights/,
    );
  },
);

test("an admin who is no operator cannot change an operator's email", async () => {
  const saving = as(admin).save("users", operator.userId, { email: "mine@acme.example" });
  await expect(saving).rejects.toThrow(/holds an operator's rights/);
});

test("acting as an operator does not carry their rights", async () => {
  const { operator: other } = await addOperator(owner, "Otto");
  await actAs(other, () =>
    db.superAdmin.create({ data: { organizationId: home.id, userId: other.userId } }),
  );
  const session = await startSession(other);
  await as(await viewerOf(session)).run("users", operator.userId, "impersonate");
  expect(await viewerOf(session)).toMatchObject({ userId: operator.userId, isOperator: false });
});

test("a deleted operator's id does not make a later user an operator", async () => {
  const { operator: gone } = await addOperator(owner, "Gone");
  await as(operator).run("users", gone.userId, "delete");
  await home.add("user", { id: gone.userId, name: "Back", email: gone.actor.email });
  expect((await afresh(gone)).isOperator).toBe(false);
});
