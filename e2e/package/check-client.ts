// The tarballs of `@trailbook/prisma` and `@trailbook/react`, by themselves.

import assert from "node:assert/strict";
import { stat } from "node:fs/promises";
import path from "node:path";
import { PROJECT_ROOT } from "../../lib/server/build";
import { check } from "./check";
import { tool, type Project } from "./project";

const MAX_PACKED_BYTES = 200_000;
// The flag keeps the build script's banner out of what is printed.
const PACK = "npm pack --foreground-scripts=false";

/** Packs it into the project's folder, checks it, and says whether there is a tarball. */
export async function checkClient(packer: Project): Promise<boolean> {
  let tarball: string;
  const isPacked = await check("client: packs", async () => {
    tarball = await packer.run(`${PACK} "${path.join(PROJECT_ROOT, "packages/prisma")}"`);
  });
  if (!isPacked) return false;

  await check("client: is small, and needs nothing but Prisma", async () => {
    const { size } = await stat(path.join(packer.folder, tarball));
    assert(size < MAX_PACKED_BYTES, `It is ${size} bytes.`);
    const unpacked = packer.inside("unpacked");
    await unpacked.run(`tar -xzf ../${tarball} --strip-components 1`);
    assert.equal(await unpacked.run("echo *"), "LICENSE README.md dist package.json");
    const manifest = JSON.parse(await unpacked.run("cat package.json"));
    assert.deepEqual(
      Object.keys(manifest).filter((key) => /dependencies/i.test(key)),
      ["peerDependencies"],
    );
    assert.deepEqual(Object.keys(manifest.peerDependencies), ["@prisma/client"]);
    // No package is installed here, so these fail if it imports one.
    await unpacked.run(`node -e "require('@trailbook/prisma')"`);
    await unpacked.run(`node -e "import('@trailbook/prisma')"`);
  });

  await check("client: passes publint", () => packer.run(`${tool("publint")} --strict ${tarball}`));
  await check("client: passes attw", () => packer.run(`${tool("attw")} ${tarball}`));
  return true;
}

export function checkReact(packer: Project): Promise<boolean> {
  return check("react: packs, and passes publint and attw", async () => {
    const tarball = await packer.run(`${PACK} "${path.join(PROJECT_ROOT, "packages/react")}"`);
    await packer.run(`${tool("publint")} --strict ${tarball}`);
    await packer.run(`${tool("attw")} ${tarball}`);
  });
}

export async function checkFreshClone(clone: Project): Promise<void> {
  await check("clone: packs the client of the last commit with nothing installed", async () => {
    await clone.run(`git clone --quiet "${PROJECT_ROOT}" .`);
    const [{ files }] = JSON.parse(await clone.run(`cd packages/prisma && ${PACK} --json`));
    const paths = files.map((file) => file.path);
    for (const file of ["index.js", "index.cjs", "types/index.d.ts"]) {
      assert(paths.includes(`dist/${file}`), `It has no dist/${file}.`);
    }
    assert.equal(await clone.run("git status --porcelain"), "");
  });
}
