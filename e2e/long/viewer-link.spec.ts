import { once } from "node:events";
import { createServer } from "node:http";
import path from "node:path";
import AxeBuilder from "@axe-core/playwright";
import { startReceiver } from "../../lib/audit/streams/testing/receiver";
import { Trailbook } from "../../packages/prisma/src";
import { expect } from "../support/fixtures";
import { testWithServer } from "../support/own-server";
import * as ui from "../support/steps";

const OPERATOR = "olga@example.com";

/** An application's page, which frames the address in its own fragment. */
async function startHost() {
  const server = createServer((_, response) =>
    response
      .writeHead(200, { "Content-Type": "text/html" })
      .end(
        `<iframe width=1200 height=800></iframe><script>frames[0].location = location.hash.slice(1)</script>`,
      ),
  );
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

const test = testWithServer(async ({ installation, ownerUrl, start }) => {
  const [listed, unlisted] = [await startHost(), await startHost()];
  const env = {
    DATABASE_URL: ownerUrl,
    TRAILBOOK_EMBED_ORIGINS: listed,
    TRAILBOOK_STREAM_ALLOWED: "127.0.0.1",
  };
  await installation.query(`create table public.company (id int primary key, name text);
    create table public."order" (id int primary key, company_id int not null references public.company, name text);
    insert into public.company values (1, 'Initech'), (2, 'Hooli')`);
  const file = path.join(installation.parent, "trailbook.json");
  await installation.run(
    ["init", "--yes", "--tenant", "company", "--email", OPERATOR, "--config", file],
    { env },
  );
  await installation.query(
    `insert into public."order" values (1, 2, 'Servers'), (2, 1, 'Staplers')`,
  );
  const { stdout: key } = await installation.run(["keys", "create", "--user", OPERATOR], { env });
  const server = await start(env);
  const tokenFor = (options = {}) =>
    new Trailbook({ url: server.url, key }).createViewerToken({
      organizationId: 1,
      viewer: { id: 1, name: "Ann" },
      ...options,
    });
  return { ...server, listed, unlisted, tokenFor };
});

// One worker, and so one server.
test.describe.configure({ mode: "default" });

test("only a listed origin frames the link, or reads with a token", async ({
  page,
  server,
  browserErrors,
}) => {
  browserErrors.allow(/status of 401|frame-ancestors|CORS policy|ERR_FAILED/);
  const { url, token } = await server.tokenFor();
  const statusOf = (bearer) =>
    page.evaluate(
      ([url, bearer]) =>
        fetch(url, { headers: { Authorization: `Bearer ${bearer}` } }).then(
          ({ status }) => status,
          () => "blocked",
        ),
      [`${server.url}/api/audit-logs`, bearer],
    );
  await page.goto(`${server.listed}#${url}`);
  const frame = page.frameLocator("iframe");
  await expect(ui.main(frame)).toContainText("Staplers");
  await expect(ui.main(frame)).not.toContainText(/Servers|Log streams/);
  expect([await statusOf(token), await statusOf(`${token}x`)]).toEqual([200, 401]);

  const refusal = page.waitForEvent("console", (message) => /frame-ancestors/.test(message.text()));
  await page.goto(`${server.unlisted}#${url}`);
  await refusal;
  expect(await statusOf(token)).toBe("blocked");
});

test("a link that is cut short says so", async ({ page, server, browserErrors }) => {
  browserErrors.allow(/status of 401/);
  await page.goto(`${server.url}/embed`);
  await expect(ui.main(page)).toContainText("This link is not complete");
  await page.goto((await server.tokenFor()).url.slice(0, -1));
  await expect(ui.main(page)).toContainText("not valid");
});

test("a customer sets up, tests and deletes a stream", async ({ page, server }) => {
  const receiver = await startReceiver();
  try {
    await page.goto((await server.tokenFor({ can: ["read", "export", "streams"] })).url);
    await ui.field(page, "Name").fill("Our SIEM");
    await ui.field(page, "URL").fill(receiver.url);
    await ui.button(page, "Add stream").click();
    await expect(ui.main(page)).toContainText(/Our SIEM.*whsec_/);
    const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
    expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
    await ui.button(page, "Send a test").click();
    await expect(ui.main(page)).toContainText("The test arrived.");
    expect(receiver.accepted("test")).toHaveLength(1);
    await ui.button(page, "Rotate secret").click();
    await expect(ui.main(page)).toContainText(/old secret signs too.*whsec_/);
    await ui.button(page, "Delete").click();
    await expect(ui.main(page)).toContainText("There are no streams yet.");
  } finally {
    receiver.close();
  }
});
