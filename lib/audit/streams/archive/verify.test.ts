import { execFile } from "node:child_process";
import { cp, readFile, rename, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { runtime } from "../../../db/runtime";
import { BundleWriter } from "../../integrity/bundle";
import { downloadBucket, createArchiveTests, findingsIn, keyOf } from "../testing/archives";

const { sealer, setUp } = await createArchiveTests();

const checkpointOf = (file) => file.replace(".jsonl.gz", ".checkpoint");
const textIn = async (file) => gunzipSync(await readFile(file)).toString();
const remove = (file) => Promise.all([rm(file), rm(checkpointOf(file))]);

async function editLines(file, edit) {
  const lines = (await textIn(file)).trim().split("\n");
  await writeFile(file, gzipSync(`${edit(lines).join("\n")}\n`));
}

/** Three files, which start in the middle of their log. */
async function download() {
  const { org, bucket, set, archive } = await setUp();
  await sealer.drain();
  await set({ position: 2 });
  for (const name of ["A", "B", "C"]) await archive(`${name}1`, `${name}2`);
  const [folder, key] = [await downloadBucket(bucket), await keyOf(org.id)];
  const files = bucket
    .keys()
    .flatMap((name) => (name.endsWith(".gz") ? path.join(folder, name) : []));
  const findings = async (options) => (await findingsIn(folder, [key], options)).join("\n");
  return { org, folder, key, files, findings };
}

const inSecond = (edit) => (files) => editLines(files[1], edit);

test.each([
  ["an edited entry", inSecond((l) => l.with(1, l[1].replace("B1", "X1"))), "not match its proof"],
  ["a removed entry", inSecond((l) => l.toSpliced(1, 1)), "not as it was"],
  ["an added entry", inSecond((l) => l.toSpliced(1, 0, l[1])), "not as it was"],
  ["a change of order", inSecond(([h, a, b, end]) => [h, b, a, end]), "not as it was"],
  ["an edited head", inSecond((l) => l.with(0, l[0].replace(":false", ":true"))), "not as it was"],
  ["a missing last line", inSecond((l) => l.slice(0, -1)), "cut short"],
  ["an emptied file", ([, b]) => writeFile(b, ""), "not an archive's head"],
  [
    "half a download",
    async ([, b]) => writeFile(b, (await readFile(b)).subarray(0, 99)),
    "cannot be read",
  ],
  ["a removed first file", ([a]) => remove(a), "The files before"],
  ["a removed middle file", ([, b]) => remove(b), "are missing, before"],
  [
    "a last file removed without its checkpoint",
    ([, , c]) => rm(c),
    "entries beside it is missing",
  ],
  ["a removed checkpoint", ([a]) => rm(checkpointOf(a)), "checkpoint beside it is missing"],
  ["another's checkpoint", ([a, b]) => cp(checkpointOf(a), checkpointOf(b)), "not the one"],
  ["a file under another's name", ([a, b]) => cp(a, b), "It was written as"],
  [
    "a file under another day",
    ([a]) => rename(path.dirname(a), path.join(a, "../../2001-01-01")),
    "It was written as",
  ],
  [
    "a copied day",
    ([a]) => cp(path.dirname(a), `${path.dirname(a)}.copy`, { recursive: true }),
    "second copy",
  ],
  ["an added file", ([a]) => writeFile(`${a}.json`, "{}"), "not a file of an archive"],
])("%s is found", async (_, harm, words) => {
  const { files, findings } = await download();
  await harm(files);
  expect(await findings()).toContain(words);
});

test("a file of a rewritten log is found, though the key signed it", async () => {
  const { files, findings } = await download();
  const signer = await runtime().vault.signer();
  const head = JSON.parse((await textIn(files[2])).split("\n")[0]);
  const forged = { ...signer.openCheckpoint(head.checkpoint), root: Buffer.alloc(32) };
  const [checkpoint, writer] = [signer.signCheckpoint(forged), new BundleWriter()];
  await writeFile(files[2], writer.line({ ...head, checkpoint }) + writer.end(signer));
  await writeFile(checkpointOf(files[2]), checkpoint);
  expect(await findings()).toMatch(/^\S+ does not continue the file before it.*$/);
});

test("files that were unpacked, recoded or moved out of their folders verify", async () => {
  const { folder, files, findings } = await download();
  const [a, b, c] = files;
  const windows = (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le");
  await writeFile(a.replace(".gz", ""), await textIn(a));
  await writeFile(b, windows(await textIn(b)));
  await writeFile(checkpointOf(b), windows(await readFile(checkpointOf(b), "utf8")));
  for (const file of [c, checkpointOf(c)])
    await rename(file, path.join(folder, path.basename(file)));
  await writeFile(path.join(folder, ".DS_Store"), "");
  expect(await findings()).toBe("");
});

test("the first files may be left out on purpose, and a kept checkpoint finds the last ones gone", async () => {
  const { org, files, findings } = await download();
  const { vault } = runtime();
  const kept = (await vault.signer()).openCheckpoint(await vault.checkpoint(org.id));
  await remove(files[0]);
  expect(await findings({ isPartial: true, kept })).toBe("");
  const other = { ...kept, root: Buffer.alloc(32) };
  expect(await findings({ isPartial: true, kept: other })).toContain("contradicts");
  await remove(files[2]);
  expect(await findings({ isPartial: true, kept })).toContain("which your checkpoint covers");
});

test("the command needs only the folder and the key, and says what is covered", async () => {
  const { folder, key, files } = await download();
  const command = ["lib/cli/trailbook.js", "verify", "--archive", folder, "--key", key];
  const verify = () =>
    promisify(execFile)(process.execPath, command, { env: { PATH: process.env.PATH } });
  expect((await verify()).stdout).toMatch(
    /^ok .*: 6 entries\n.*3 files:\n.*cover positions 2 to \d+.*\n.*earlier positions.*\n.*"type:contact"/,
  );
  await remove(files[1]);
  await expect(verify()).rejects.toMatchObject({ code: 1, stdout: expect.stringMatching(/^FAIL/) });
});
