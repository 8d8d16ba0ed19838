import { expect, test } from "./support/fixtures";
import { expectError, trySignIn } from "./support/http";
import { PASSWORD } from "./support/organization";
import * as ui from "./support/steps";

// Failures also count against the address, 100 in 15 minutes, and every spec shares that address.

test("signing in leads to the page that was asked for", async ({ page, org }) => {
  await page.goto(`${ui.FEED}?action=created`);
  await ui.submitSignIn(page, org.admin.email);
  await expect(page).toHaveURL(`${ui.FEED}?action=created`);
});

test("signing in never leads to another site", async ({ org, sessionOf }) => {
  const client = await sessionOf(org.admin.email);
  for (const next of ["https://elsewhere.example", "//elsewhere.example", "/\\elsewhere.example"]) {
    const response = await client.get("/login", { params: { next }, maxRedirects: 0 });
    expect(response.headers().location).toBe("/");
  }
});

test("a wrong password is refused, and the email is kept", async ({ page, org, browserErrors }) => {
  browserErrors.allow(/401.*\/api\/auth\/callback/);
  await page.goto("/login");
  await ui.submitSignIn(page, org.admin.email, "wrong");
  await expect(ui.main(page).getByRole("alert")).toHaveText("Wrong email or password.");
  await expect(ui.field(page, "Email")).toHaveValue(org.admin.email);
  expect((await page.request.get("/api/audit-logs")).status()).toBe(401);
});

test("an unknown email is refused in the same words", async ({ request, org }) => {
  expect(await trySignIn(request, `not.${org.admin.email}`)).toBe("Wrong email or password.");
});

test("ten failures lock an account, whatever address is claimed", async ({ request, org }) => {
  for (let attempt = 1; attempt <= 10; attempt++) {
    const forged = { "X-Forwarded-For": `203.0.113.${attempt}` };
    expect(await trySignIn(request, org.admin.email, "wrong", forged)).toMatch(/^Wrong/);
  }
  expect(await trySignIn(request, org.admin.email, PASSWORD)).toMatch(/^Too many attempts/);
  expect(await trySignIn(request, (await org.addUser("Bea")).email)).toBeUndefined();
});

test("signing out ends the session for a copy of its cookie too", async ({
  page,
  org,
  signIn,
  sessionOf,
  browserErrors,
}) => {
  // The feed may look for new entries between the sign-out and the next page.
  browserErrors.allow(/status of 401/);
  await signIn(org.admin.email);
  const copy = await sessionOf(org.admin.email);
  await expect(await copy.get("/api/audit-logs")).toBeOK();
  await ui.openFeed(page);
  await ui.signOut(page, org.admin);
  await expectError(await copy.get("/api/audit-logs"), 401, /sign in/);
});

test("a disabled user loses their open form, pages, key and sign-in at once", async ({
  page,
  org,
  api,
  request,
  signIn,
}) => {
  await signIn(org.admin.email);
  await page.goto("/contacts/new");
  await ui.fillForm(page, { Name: "Grace" });
  await expect(await api.get("/api/audit-logs")).toBeOK();
  await org.change("user", org.admin, { disabled: true });

  await ui.button(page, "Create contact").click();
  await expect(ui.main(page).getByRole("alert")).toContainText("signed out");
  await ui.link(page, "Audit Logs").click();
  await expect(page).toHaveURL(/\/login/);
  await expectError(await api.get("/api/audit-logs"), 401, /not valid/);
  expect(await trySignIn(request, org.admin.email)).toBe("Wrong email or password.");
});

test("the session cookie is hidden from scripts and other sites", async ({ org, cookiesOf }) => {
  const cookies = await cookiesOf(org.admin.email);
  expect(cookies.filter(({ name }) => name.includes("session"))).toMatchObject([
    { httpOnly: true, sameSite: "Lax" },
  ]);
});
