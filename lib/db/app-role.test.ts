import { once } from "node:events";
import { connect, createServer } from "node:net";
import { Client } from "pg";
import { expect, onTestFinished, test } from "vitest";
import { roleOf } from "./app-role";
import { prepareDatabase } from "./prepare-database";
import { asApplication } from "./replica";
import { createEmptyDatabase, TEST_SECRET as secret } from "./testing/test-database";

/** Admits only users whose name ends in `suffix`, and knows the database by another name. */
async function startPooler(directUrl, suffix) {
  const direct = new URL(directUrl);
  const alias = `pooled_${direct.pathname.slice(1)}`;
  const server = createServer(async (client) => {
    const [startup] = await once(client, "data");
    const fields = startup.toString("utf8", 8).split("\0");
    const [user, database] = ["user", "database"].map((name) => fields.indexOf(name) + 1);
    if (!fields[user].endsWith(suffix) || fields[database] !== alias) return client.destroy();
    fields[user] = fields[user].slice(0, -suffix.length);
    fields[database] = direct.pathname.slice(1);
    const rewritten = Buffer.concat([startup.subarray(0, 8), Buffer.from(fields.join("\0"))]);
    rewritten.writeInt32BE(rewritten.length);
    const target = connect(Number(direct.port), "127.0.0.1").on("error", () => {});
    target.write(rewritten);
    client
      .on("error", () => {})
      .pipe(target)
      .pipe(client);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const username = encodeURIComponent(direct.username + suffix);
  const url = Object.assign(new URL(direct), {
    port: server.address().port,
    username,
    pathname: alias,
  });
  return { url: url.href, alias };
}

test.each([".abcdefghijklmnop", "@my-server"])(
  "the restricted role connects through a pooler that wants ROLE%s",
  async (suffix) => {
    const { url: ownerUrl, alias } = await startPooler(await createEmptyDatabase(), suffix);
    const { appUrl, warnings } = await prepareDatabase({ ownerUrl, secret });
    expect(warnings).toEqual([]);
    expect(await roleOf(appUrl)).toBe(`trailbook_app_${alias}`);
    await expect(prepareDatabase({ ownerUrl, secret, appUrl: ownerUrl })).rejects.toThrow(
      "must not log in as the owner",
    );
  },
);

test.each([
  ["postgres.main-rr-eu", "app.main", "app.main-rr-eu"],
  ["postgres", "app", "app"],
  ["first.last", "app", "app"],
])("a replica given as %s is read by %s as %s", (given, primary, wanted) => {
  const url = asApplication(
    `postgresql://${given}@replica/db`,
    `postgresql://${primary}:pw@primary/db`,
  );
  expect(new Client(url)).toMatchObject({ user: wanted, password: "pw", host: "replica" });
});
