import { createHash, randomUUID } from "node:crypto";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { withActor } from "../../packages/prisma/src/context";
import { listEntries } from "../audit/read/results/list-entries";
import { db } from "../db/runtime";
import { createTestDatabase } from "../db/testing/test-database";
import { createApiKey, viewerOfKey } from "./api-keys";
import { createAdmin } from "./create-admin";
import { verifyPassword } from "./passwords";
import { PERMISSIONS } from "../demo/permissions";
import { consume } from "./rate-limit";
import { signIn, signOut, viewerOfSession } from "./sessions";
import { trailReader } from "./trail-reader";
import { actAs, can, loadViewer } from "./viewer";

// The limits take hundreds of attempts to reach; the real hash has its own tests.
vi.mock("./passwords", async (original) => ({
  ...(await original()),
  hashPassword: async (password: string) => `hashed ${password}`,
  verifyPassword: vi.fn(async (password, hash) => hash === `hashed ${password}`),
}));

const { owner } = await createTestDatabase();
const password = "correct horse";
const operator = (organizationId: string) =>
  ({ type: "system", name: "Setup", organizationId }) as const;
const addAdmin = (email: string, organization: string) =>
  createAdmin({ email, name: "Admin", password, organization }, operator);
const organizationId = await addAdmin("admin@acme.example", "Acme");
const globex = await addAdmin("admin@globex.example", "Globex");
const inAcme = <Result>(work: () => Result) => withActor({ actor: operator(organizationId) }, work);

function addUser(passwordHash: string | null = `hashed ${password}`) {
  const data = { organizationId, name: "Bo", email: `${randomUUID()}@acme.example`, passwordHash };
  return inAcme(() => db.user.create({ data }));
}

const disable = (id: string) =>
  inAcme(() => db.user.update({ where: { id }, data: { disabled: true } }));
const viewerOf = async (id: string) => (await loadViewer(id, {}))!;
const signedIn = async (email: string) =>
  (await viewerOfSession(await signIn({ email, password }, {}), {}))!;
const attempt = (email: string, password: string, ip = "192.0.2.1") =>
  signIn({ email, password }, { ip }).then(
    () => 200,
    (error) => error.status ?? error,
  );
const times = <Result>(count: number, work: (index: number) => Promise<Result>) =>
  Promise.all(Array.from({ length: count }, (_, index) => work(index)));

beforeEach(() => owner.query("delete from trailbook.rate_limits"));

describe("signing in", () => {
  test("ignores the email's case and padding", async () => {
    const { id, email } = await addUser();
    expect((await signedIn(` ${email.toUpperCase()} `)).userId).toBe(id);
  });

  test.each([
    ["a wrong password", async () => (await addUser("hashed other")).email],
    ["a user with no password", async () => (await addUser(null)).email],
    ["a disabled user", async () => (await disable((await addUser()).id)).email],
    ["an unknown email", async () => "nobody@acme.example"],
    ["an email with a NUL", async () => "a\0@acme.example"],
  ])("gives %s the same refusal after the same work", async (_, prepare) => {
    const email = await prepare();
    vi.mocked(verifyPassword).mockClear();
    await expect(signIn({ email, password }, {})).rejects.toMatchObject({
      status: 401,
      message: "Wrong email or password.",
    });
    expect(verifyPassword).toHaveBeenCalledOnce();
  });
});

describe("the sign-in limit", () => {
  const email = "admin@acme.example";

  test("lets only ten guesses of a burst through", async () => {
    const statuses = await times(13, () => attempt(email, "guess"));
    expect(statuses.sort()).toEqual([...Array(10).fill(401), 429, 429, 429]);
  });

  test("refuses even the right password until the window ends", async () => {
    await times(10, () => attempt(email.toUpperCase(), "guess"));
    expect(await attempt(email, password)).toBe(429);
    await owner.query("update trailbook.rate_limits set resets_at = now() - interval '1 second'");
    expect(await attempt(email, password)).toBe(200);
  });

  test("does not count successes", async () => {
    await times(9, () => attempt(email, "guess"));
    expect([await attempt(email, password), await attempt(email, password)]).toEqual([200, 200]);
  });

  test("does not let one address lock the owner out", async () => {
    await times(101, () => attempt(email, "guess"));
    expect(await attempt(email, password, "192.0.2.2")).toBe(200);
  });

  test("counts an IPv6 /64 as one address", async () => {
    await times(10, (index) => attempt(email, "guess", `2001:db8::${index + 1}`));
    expect(await attempt(email, password, "2001:db8::ffff")).toBe(429);
    expect(await attempt(email, password, "2001:db8:0:1::1")).toBe(200);
  });

  test("stops one address trying many accounts", async () => {
    await times(100, (index) => attempt(`${index}@acme.example`, "guess"));
    expect(await attempt(email, password)).toBe(429);
  });

  test("stops many addresses trying one account", async () => {
    await times(100, (index) => attempt(email, "guess", `198.51.100.${index}`));
    expect(await attempt(email, password)).toBe(429);
  });

  test("does not store what was typed", async () => {
    await consume({ key: ["canary"], max: 1, windowMinutes: 1 });
    const { rows } = await owner.query("select key from trailbook.rate_limits");
    expect(rows).toEqual([{ key: expect.not.stringContaining("canary") }]);
  });
});

describe("a session", () => {
  test.each([
    ["it is signed out", (_: string, session: string) => signOut(session)],
    [
      "it expires",
      (userId: string) =>
        db.session.updateMany({ where: { userId }, data: { expiresAt: new Date(0) } }),
    ],
    ["its user is disabled", disable],
    ["its user is deleted", (id: string) => inAcme(() => db.user.delete({ where: { id } }))],
  ])("ends as soon as %s", async (_, end) => {
    const { id, email } = await addUser();
    const session = await signIn({ email, password }, {});
    expect(await viewerOfSession(session, {})).toMatchObject({ userId: id });
    await end(id, session);
    expect(await viewerOfSession(session, {})).toBeUndefined();
  });

  test("outlives the user's signing out elsewhere", async () => {
    const { id, email } = await addUser();
    const here = await signIn({ email, password }, {});
    await signOut(await signIn({ email, password }, {}));
    expect(await viewerOfSession(here, {})).toMatchObject({ userId: id });
  });

  test("is named, with its user, on what it writes", async () => {
    const viewer = await signedIn("admin@acme.example");
    const { id } = await actAs(viewer, () =>
      db.contact.create({ data: { organizationId, name: "Al" } }),
    );
    const { entries } = await listEntries(await trailReader(viewer), { resource_id: [id] });
    expect(entries).toMatchObject([
      {
        user_id: viewer.userId,
        user_role: "admin",
        metadata: { session_id: viewer.request.sessionId },
      },
    ]);
  });
});

describe("an API key", () => {
  async function addKey() {
    const user = await addUser();
    return { user, key: await inAcme(() => createApiKey(user, "CI")) };
  }

  test("acts as its user, marked as a key", async () => {
    const { user, key } = await addKey();
    expect(await viewerOfKey(key, {})).toMatchObject({
      actor: { type: "api_key", id: user.id, organizationId, details: { key_name: "CI" } },
      permissions: new Set(),
    });
  });

  test("is stored only as a hash, which the trail does not hold", async () => {
    const { key } = await addKey();
    const hash = createHash("sha256").update(key).digest("hex");
    const dump = async (table: string) =>
      JSON.stringify((await owner.query(`table ${table}`)).rows);
    const [keys, trail] = [await dump("trailbook.api_keys"), await dump("trailbook_audit.entries")];
    expect(keys).toContain(hash);
    expect(keys + trail).not.toContain(key);
    expect(trail).not.toContain(hash);
  });

  test("cannot be replaced by what is stored of it", async () => {
    const { user } = await addKey();
    const stored = await inAcme(() => db.apiKey.findFirstOrThrow({ where: { userId: user.id } }));
    for (const guess of [stored.keyHash, stored.prefix, ""]) {
      expect(await viewerOfKey(guess, {})).toBeUndefined();
    }
  });

  test.each([
    [
      "it is deleted",
      (userId: string) => inAcme(() => db.apiKey.deleteMany({ where: { userId } })),
    ],
    ["its user is disabled", disable],
  ])("stops working once %s", async (_, end) => {
    const { user, key } = await addKey();
    await end(user.id);
    expect(await viewerOfKey(key, {})).toBeUndefined();
  });
});

describe("permissions", () => {
  test("include none that writes to the trail", () => {
    const writes = /^audit_logs:.*(write|create|edit|update|delete|\*)/;
    expect(PERMISSIONS.filter((permission) => writes.test(permission))).toEqual([]);
  });

  test("are needed to read the trail", async () => {
    const viewer = await viewerOf((await addUser()).id);
    await expect(trailReader(viewer)).rejects.toMatchObject({ status: 403 });
  });

  test("come through a team, and go on leaving it", async () => {
    const { id: userId } = await addUser();
    await inAcme(async () => {
      const role = await db.role.create({
        data: { organizationId, name: "auditor", permissions: ["audit_logs:read"] },
      });
      await db.team.create({
        data: {
          organizationId,
          name: "Audit",
          roles: { create: { roleId: role.id } },
          members: { create: { userId } },
        },
      });
    });
    expect([...(await viewerOf(userId)).permissions]).toEqual(["audit_logs:read"]);
    await inAcme(() => db.teamMember.deleteMany({ where: { userId } }));
    expect(can(await viewerOf(userId), "audit_logs:read")).toBe(false);
  });

  test("show an admin their own organization alone", async () => {
    expect(
      (await trailReader(await signedIn("admin@globex.example"))).scope.organizationIds,
    ).toEqual([globex]);
  });

  test("show a super admin their own organization first, then the others", async () => {
    await addAdmin("owner@acme.example", "Acme");
    const { userId } = await signedIn("owner@acme.example");
    for (const id of [globex, organizationId]) {
      await withActor({ actor: operator(id) }, () =>
        db.superAdmin.create({ data: { organizationId: id, userId } }),
      );
    }
    expect((await trailReader(await viewerOf(userId))).scope.organizationIds).toEqual([
      organizationId,
      globex,
    ]);
  });
});

describe("a new admin", () => {
  test("has every permission", async () => {
    expect((await signedIn("admin@acme.example")).permissions).toEqual(new Set(PERMISSIONS));
  });

  test("joins an organization named in any case, or by id", async () => {
    expect(await addAdmin("a@acme.example", "ACME")).toBe(organizationId);
    expect(await addAdmin("b@acme.example", organizationId)).toBe(organizationId);
  });

  test("can sign in although their email was given in capitals", async () => {
    await addAdmin("Cy@Acme.example", "Acme");
    expect(await attempt("Cy@Acme.example", password)).toBe(200);
  });

  test("is refused an email that another organization uses", async () => {
    await expect(addAdmin("admin@acme.example", "Initech")).rejects.toThrow(/exists already/);
  });
});
