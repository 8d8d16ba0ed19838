import { once } from "node:events";
import { get } from "node:http";
import { expect, test } from "./support/fixtures";
import * as ui from "./support/steps";

for (const path of ["/login", ui.FEED, "/no/such/page", "/api/audit-logs", "/icon.svg"]) {
  test(`${path} has the security headers`, async ({ org, sessionOf }) => {
    const client = await sessionOf(org.admin.email);
    const headers = (await client.get(path, { maxRedirects: 0 })).headers();
    expect(headers).toMatchObject({
      "content-security-policy": expect.stringContaining("frame-ancestors 'none'"),
      "x-content-type-options": "nosniff",
      "x-frame-options": "DENY",
      "referrer-policy": "same-origin",
    });
    expect(headers["content-security-policy"]).not.toMatch(/script-src[^;]*unsafe/);
    expect(headers).not.toHaveProperty("x-powered-by");
  });
}

test("nothing that shows the trail may be cached", async ({ org, sessionOf }) => {
  const client = await sessionOf(org.admin.email);
  for (const path of [ui.FEED, "/api/audit-logs", "/api/audit-logs/export"]) {
    expect((await client.get(path)).headers()["cache-control"]).toContain("no-store");
  }
});

test("each response has a nonce of its own", async ({ request }) => {
  const nonce = async () =>
    /'nonce-(.+?)'/.exec((await request.get("/login")).headers()["content-security-policy"])[1];
  expect(await nonce()).not.toBe(await nonce());
});

test("the policy stops injected markup from running", async ({ page, browserErrors }) => {
  browserErrors.allow(/Content Security Policy/);
  await page.goto("/login");
  await expect(ui.button(page, "Sign in")).toBeEnabled();
  await page.evaluate(() =>
    document.body.insertAdjacentHTML("beforeend", '<img src="data:," onerror="window.ran = true">'),
  );
  await expect.poll(() => browserErrors.seen.join()).toContain("violation: script-src");
  expect(await page.evaluate(() => window.ran)).toBeUndefined();
});

test("the not-found page runs under the policy", async ({ page, browserErrors }) => {
  browserErrors.allow(/404.*\/no\/such\/page/);
  await page.goto("/no/such/page");
  await ui.press(ui.link(page, "Go to the start"));
  await expect(page).toHaveURL("/login");
});

test("a client that offers HTTP/2, as Java's does, is answered in HTTP/1.1", async ({
  baseURL,
}) => {
  const headers = { Connection: "Upgrade", Upgrade: "h2c" };
  const [response] = await once(
    get(`${baseURL}/api/health`, { headers, agent: false }),
    "response",
  );
  expect(response.resume().statusCode).toBe(200);
});
