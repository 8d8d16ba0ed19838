import { mkdtemp, readdir, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { keptSecret } from "./data-folder";

test("first starts that share a process id, as containers do, agree on a secret", async () => {
  const folder = await mkdtemp(path.join(tmpdir(), "trailbook-secrets-"));
  onTestFinished(() => rm(folder, { recursive: true }));
  const secrets = await Promise.all([1, 2, 3, 4].map(() => keptSecret(folder, "secret")));
  expect(secrets).toEqual(Array(4).fill(await keptSecret(folder, "secret")));
  expect(await readdir(path.join(folder, "secrets"))).toEqual(["secret"]);
});
