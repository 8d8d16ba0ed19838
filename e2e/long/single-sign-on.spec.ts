import { randomUUID } from "node:crypto";
import AxeBuilder from "@axe-core/playwright";
import { hashToken, newToken } from "../../lib/access/tokens";
import { freePort } from "../../lib/db/free-port";
import { expect } from "../support/fixtures";
import { callAction, listEntries, trySignIn } from "../support/http";
import { createIdentityProvider } from "../support/identity-provider";
import { PASSWORD } from "../support/organization";
import { testWithServer } from "../support/own-server";
import * as ui from "../support/steps";

// The server has passwords off, and starts while the provider is down.
const test = testWithServer(async ({ installation, ownerUrl, start, defer }) => {
  const port = String(await freePort());
  const url = `http://127.0.0.1:${port}`;
  const provider = createIdentityProvider(await freePort(), `${url}/api/auth/callback/oidc`);
  defer(provider.close);
  const env = {
    ...provider.env,
    DATABASE_URL: ownerUrl,
    TRAILBOOK_PUBLIC_URL: url,
    TRAILBOOK_PASSWORD_SIGN_IN: "off",
  };
  const started = await installation.start(["--no-demo"], { env, port });
  defer(started.stop);
  return {
    ...started,
    provider,
    run: (line) => installation.run(line.split(" "), { env }),
    startAnother: (more) => start({ ...env, ...more }),
  };
});

// One worker, and so one server.
test.describe.configure({ mode: "default" });
test.beforeEach(({ server }) => server.provider.open());

const SSO = "Continue with single sign-on";
const problem = (page) => ui.main(page).getByRole("alert");
const expectSignedIn = (page, email) =>
  expect(page.getByRole("button", { name: email })).toBeVisible();
const summaries = async (api, action) =>
  (await listEntries(api, { action })).map(({ summary }) => summary);

async function expectAccessible(page) {
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
}

/** Goes through the provider as someone with these claims. */
async function signOn(page, { provider }, claims, subject = randomUUID()) {
  provider.accounts.set(subject, { email_verified: true, ...claims });
  await page.context().clearCookies({ domain: "localhost" });
  await ui.button(page, SSO).click();
  await ui.field(page, "Subject").fill(subject);
  await ui.button(page, "Allow").click();
  return subject;
}

test("a user is found by email at first, and by subject from then on", async ({
  page,
  server,
  org,
  api,
}) => {
  const { email } = org.admin;
  await page.goto("/users");
  await expect(ui.field(page, "Password")).toHaveCount(0);
  const asked = page.waitForRequest(`${server.provider.issuer}/auth?*`);
  const subject = await signOn(page, server, { email: email.toUpperCase() });
  await expect(page).toHaveURL("/users");
  expect(Object.fromEntries(new URL((await asked).url()).searchParams)).toMatchObject({
    code_challenge_method: "S256",
    state: expect.any(String),
    nonce: expect.any(String),
  });

  await ui.signOut(page, org.admin);
  await signOn(page, server, { email });
  await expect(problem(page)).toContainText("linked to another identity");
  await expectAccessible(page);
  await signOn(page, server, { email: "renamed@elsewhere.example" }, subject);
  await expectSignedIn(page, email);

  expect(await summaries(api, "login")).toEqual(
    Array(2).fill("Ada Admin signed in with single sign-on"),
  );
  expect(await summaries(api, "login_failed")).toEqual([
    "Unknown visitor failed to sign in as Ada Admin with single sign-on",
  ]);
});

test("a stranger and an unverified email are told why they are refused", async ({
  page,
  server,
  org,
}) => {
  await page.goto("/login");
  await signOn(page, server, { email: "stranger@elsewhere.example" });
  await expect(problem(page)).toContainText("no account or invitation");
  await signOn(page, server, { email: org.admin.email, email_verified: undefined });
  await expect(problem(page)).toContainText("does not say that your email address is verified");
  await page.goto("/users");
  await expect(page).toHaveURL(/\/login/);
});

test("an invitation's link decides between two organizations", async ({
  page,
  server,
  org,
  otherOrg,
  api,
}) => {
  const email = `di@${org.id}.example`;
  const [token, expiresAt] = [newToken(), new Date(Date.now() + 3_600_000)];
  await org.add("invite", { email, tokenHash: hashToken(token), expiresAt });
  await otherOrg.add("invite", { email, tokenHash: randomUUID(), expiresAt });
  await page.goto("/login");
  await signOn(page, server, { email, name: "Di" });
  await expect(problem(page)).toContainText("More than one organization");

  await page.goto(`/invite/${token}`);
  expect(
    await callAction(page.request, "join", { token, name: "Di", password: PASSWORD }),
  ).toMatchObject({
    error: expect.stringMatching(/turned off/),
  });
  const subject = await signOn(page, server, { email, name: "Di" });
  await expectSignedIn(page, email);
  expect(await summaries(api, "login")).toEqual(["Di signed in with single sign-on"]);
  await page.goto("/account");
  await expect(ui.main(page)).toContainText("No password to change");

  // The spent invitation does not follow them into the next sign-in.
  await ui.signOut(page, { email });
  await signOn(page, server, { email }, subject);
  await expectSignedIn(page, email);
});

test("the provider's and the address's words are not shown", async ({ page }) => {
  await page.goto("/login?error=Canary");
  await expect(problem(page)).toHaveText("Signing in did not work. Try again shortly.");
  await ui.button(page, SSO).click();
  await ui.button(page, "Deny").click();
  await expect(problem(page)).toContainText("cancelled or refused there");
  await expect(ui.main(page)).not.toContainText("Canary");
});

for (const check of ["state", "nonce", "pkce.code_verifier"]) {
  test(`an answer is refused if the browser's ${check} is another sign-in's`, async ({
    page,
    context,
    server,
    org,
  }) => {
    async function begin() {
      await page.goto("/login");
      await ui.button(page, SSO).click();
      await expect(ui.field(page, "Subject")).toBeVisible();
    }
    await begin();
    const earlier = (await context.cookies()).filter(({ name }) => name === `next-auth.${check}`);
    await begin();
    await context.addCookies(earlier);
    server.provider.accounts.set(org.id, { email: org.admin.email, email_verified: true });
    await ui.field(page, "Subject").fill(org.id);
    await ui.button(page, "Allow").click();
    await expect(problem(page)).toContainText("could not be confirmed");
  });
}

test("with passwords off and the provider down, a command lets someone in", async ({
  page,
  server,
  org,
  api,
  request,
  browserErrors,
}) => {
  const { email } = org.admin;
  server.provider.close();
  expect(await trySignIn(request, email)).toMatch(/Passwords are turned off/);
  await page.goto("/login");
  await ui.button(page, SSO).click();
  await expect(problem(page)).toContainText("cannot be reached");

  const link = (await server.run(`users sign-in-link --email ${email}`)).stdout.trim();
  await page.goto(link);
  await expectAccessible(page);
  await ui.button(page, "Sign in").click();
  await expectSignedIn(page, email);
  expect(await summaries(api, "sign_in_link_created")).toEqual([
    "Command line made a one-time sign-in link for user Ada Admin",
  ]);
  expect(await summaries(api, "login")).toEqual(["Ada Admin signed in with a one-time link"]);
  expect(server.output.stdout).not.toContain(link.split("/").at(-1));

  browserErrors.allow(/401/);
  await page.goto(link);
  await ui.button(page, "Sign in").click();
  await expect(problem(page)).toContainText("used already");
});

test("a command unlinks the users of a former provider", async ({ page, server, org }) => {
  const former = "https://former.example";
  await org.change("user", org.admin, { ssoIssuer: former, ssoSubject: "1" });
  expect(await server.run(`users unlink --issuer ${former}`)).toMatchObject({
    stdout: "Unlinked 1 user.\n",
  });
  expect(await server.run(`users unlink --email ${org.admin.email}`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("is not linked"),
  });
  await page.goto("/login");
  await signOn(page, server, { email: org.admin.email });
  await expectSignedIn(page, org.admin.email);
});

test("an instance at another address names the public one, and can take passwords too", async ({
  page,
  server,
  org,
  newClient,
}) => {
  const { url } = await server.startAnother({ TRAILBOOK_PASSWORD_SIGN_IN: "on" });
  const client = await newClient({ baseURL: url });
  const { csrfToken } = await (await client.get("/api/auth/csrf")).json();
  const begun = await client.post("/api/auth/signin/oidc", { form: { csrfToken, json: "true" } });
  expect(new URL((await begun.json()).url).searchParams.get("redirect_uri")).toBe(
    `${server.url}/api/auth/callback/oidc`,
  );

  await page.goto(`${url}/login?error=unknown`);
  await ui.button(page, SSO).click();
  await expect(ui.link(page, server.url)).toBeVisible();
  await ui.submitSignIn(page, org.admin.email);
  await expectSignedIn(page, org.admin.email);
});
