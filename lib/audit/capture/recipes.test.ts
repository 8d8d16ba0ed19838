// Runs the recipes of docs/prisma-client.md as they are written there.

import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { transform } from "esbuild";
import express from "express";
import { expect, it, onTestFinished, vi } from "vitest";
import * as trailbook from "../../../packages/prisma/src";
import { createNotesDatabase, idFor, ownerOf } from "./testing/notes/notes-database";

// Next's server provides this global. It must be there before any of Next is loaded.
vi.unmock("next/headers");
vi.stubGlobal("AsyncLocalStorage", AsyncLocalStorage);
const require = createRequire(import.meta.url);

const { connect, entriesOf } = await createNotesDatabase();
const NAMES = ["ada", "ben", "cy", "nobody"];

async function loadRecipe(heading, modules) {
  const page = await readFile(new URL("../../../docs/prisma-client.md", import.meta.url), "utf8");
  const source = page.split(`### ${heading}\n`)[1].split(/```(?:ts)?/)[1];
  const { code } = await transform(source, { loader: "ts", format: "cjs" });
  const given = {
    "@trailbook/prisma": trailbook,
    "./prisma": { prisma: (await connect()).base },
    ...modules,
  };
  const recipe = { exports: {} };
  new Function("module", "require", code)(recipe, (name) => given[name] ?? require(name));
  return recipe.exports;
}

async function writeTwice(db, name) {
  await db.note.create({ data: { id: idFor(name) } });
  await db.$transaction((tx) => tx.note.create({ data: { id: idFor(name) } }));
}

function expectRecorded(entries, ip) {
  expect(entries).toHaveLength(NAMES.length * 2);
  expect(new Set(entries.map((entry) => entry.request_id)).size).toBe(NAMES.length);
  for (const entry of entries) {
    const name = ownerOf(entry);
    const actor =
      name === "nobody" ? { actor_type: "unknown" } : { user_id: name, user_name: name };
    expect(entry).toMatchObject({ ...actor, ip, user_agent: `Browser of ${name}` });
  }
}

it("names the user of an Express request", async () => {
  const { db, trackRequest } = await loadRecipe("Express");
  const app = express();
  app.use(express.json(), (req, _res, next) => {
    if (req.body.name !== "nobody") req.user = { id: req.body.name, name: req.body.name };
    next();
  });
  app.use(trackRequest);
  app.post("/", async (req, res) => res.json(await writeTwice(db, req.body.name)));
  const server = app.listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");

  const post = (name) =>
    fetch(`http://127.0.0.1:${server.address().port}`, {
      method: "POST",
      headers: {
        "content-type": "application/json",
        "user-agent": `Browser of ${name}`,
        "x-forwarded-for": "203.0.113.9",
      },
      body: JSON.stringify({ name }),
    });
  expectRecorded(await entriesOf(() => Promise.all(NAMES.map(post))), "127.0.0.1");
});

it("names the user of a next-auth session", async () => {
  const { encode } = require("next-auth/jwt");
  const { NextRequest } = require("next/server");
  const { createRequestStoreForAPI } = require("next/dist/server/async-storage/request-store");
  const { workAsyncStorage } = require("next/dist/server/app-render/work-async-storage.external");
  const {
    workUnitAsyncStorage,
  } = require("next/dist/server/app-render/work-unit-async-storage.external");
  const authOptions = {
    secret: "a secret that only this test uses",
    providers: [],
    callbacks: {
      session: ({ session, token }) => ({ ...session, user: { ...session.user, id: token.sub } }),
    },
  };
  vi.stubEnv("NEXTAUTH_URL", "http://localhost");
  const { db } = await loadRecipe("next-auth", { "./auth": { authOptions } });

  // As Next does around a route handler.
  const handle = async (name) => {
    const token = await encode({ token: { sub: name, name }, secret: authOptions.secret });
    const request = new NextRequest("http://localhost/", {
      headers: {
        cookie: name === "nobody" ? "" : `next-auth.session-token=${token}`,
        "user-agent": `Browser of ${name}`,
        "x-forwarded-for": "203.0.113.9, 192.0.2.1",
      },
    });
    const store = createRequestStoreForAPI(request, request.nextUrl, { tags: [] });
    await workAsyncStorage.run({ route: "/" }, () =>
      workUnitAsyncStorage.run(store, () => writeTwice(db, name)),
    );
  };
  expectRecorded(await entriesOf(() => Promise.all(NAMES.map(handle))), "192.0.2.1");
});
