import { test as base, expect } from "@playwright/test";
import { createApiKey } from "../../lib/access/api-keys";
import { acrossOrganizations, withActor } from "../../packages/prisma/src/context";
import { db, openRuntime, runtime } from "../../lib/db/runtime";
import { trySignIn } from "./http";
import { Installation } from "./installation";
import { Organization } from "./organization";
import { EXTENSIONS } from "../../lib/extensions";

export { expect };

const cookiesByEmail = new Map();

function reportViolations() {
  addEventListener("securitypolicyviolation", ({ effectiveDirective, blockedURI }) =>
    console.error(`Content Security Policy violation: ${effectiveDirective} ${blockedURI}`),
  );
}

export const test = base.extend({
  /** Where the specs' server is. A spec that harms its server overrides this with its own. */
  server: [
    ({}, provide) =>
      provide({ url: process.env.E2E_SERVER_URL, ownerUrl: process.env.E2E_OWNER_URL }),
    { scope: "worker" },
  ],

  baseURL: ({ server }, provide) => provide(server.url),

  /** Queries as the database's owner, and returns the rows. It also connects `db` for the kit. */
  sql: [
    async ({ server }, provide) => {
      const disconnect = openRuntime({
        url: server.ownerUrl,
        secret: "unused",
        vaultFolder: "unused",
        extensions: EXTENSIONS,
      });
      await provide(async (text, values) => (await runtime().pool.query(text, values)).rows);
      await disconnect();
    },
    { scope: "worker", auto: true },
  ],

  org: async ({}, provide) => provide(await Organization.create()),
  otherOrg: async ({}, provide) => provide(await Organization.create()),

  /** A data folder of the test's own, with nothing running yet. */
  installation: async ({}, provide) => {
    const installation = new Installation();
    await provide(installation);
    await installation.remove();
  },

  /** Makes HTTP clients that share no cookies, and disposes of them. */
  newClient: async ({ playwright, baseURL }, provide) => {
    const clients = [];
    await provide(async (options = {}) => {
      const client = await playwright.request.newContext({ baseURL, ...options });
      clients.push(client);
      return client;
    });
    await Promise.all(clients.map((client) => client.dispose()));
  },

  /** A session's cookies. Tests share it, so one that signs out needs a user of its own. */
  cookiesOf: ({ newClient }, provide) =>
    provide(async (email) => {
      if (!cookiesByEmail.has(email)) {
        const client = await newClient();
        expect(await trySignIn(client, email)).toBeUndefined();
        cookiesByEmail.set(email, (await client.storageState()).cookies);
      }
      return cookiesByEmail.get(email);
    }),

  /** Signs the browser in. */
  signIn: ({ context, cookiesOf }, provide) =>
    provide(async (email) => context.addCookies(await cookiesOf(email))),

  /** An HTTP client that has the user's cookie. */
  sessionOf: ({ newClient, cookiesOf }, provide) =>
    provide(async (email) =>
      newClient({ storageState: { cookies: await cookiesOf(email), origins: [] } }),
    ),

  keyOf: ({}, provide) =>
    provide(async (email) => {
      const user = await acrossOrganizations(() => db.user.findUniqueOrThrow({ where: { email } }));
      const actor = { type: "system", name: "Setup", organizationId: user.organizationId };
      return withActor({ actor }, () => createApiKey(user, "Test key"));
    }),

  /** An HTTP client that has a new API key of the user's. */
  apiOf: ({ newClient, keyOf }, provide) =>
    provide(async (email) =>
      newClient({ extraHTTPHeaders: { Authorization: `Bearer ${await keyOf(email)}` } }),
    ),

  /** The API, as the admin of `org`. */
  api: async ({ apiOf, org }, provide) => provide(await apiOf(org.admin.email)),

  /** What the browser has complained of. Whatever was not allowed fails the test. */
  browserErrors: async ({}, provide) => {
    const seen = [];
    const allowed = [];
    await provide({ seen, allow: (pattern) => allowed.push(pattern) });
    const unexpected = seen.filter((text) => !allowed.some((pattern) => pattern.test(text)));
    expect(unexpected, "console errors, page errors and policy violations").toEqual([]);
  },

  context: async ({ context, browserErrors: { seen } }, provide) => {
    context.on("weberror", (error) => seen.push(String(error.error())));
    context.on("console", (message) => {
      if (message.type() === "error") seen.push(`${message.text()} (${message.location().url})`);
    });
    await context.addInitScript(reportViolations);
    await provide(context);
  },
});
