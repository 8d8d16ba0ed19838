// A verifier that follows docs/formats.md and imports nothing of Trailbook's. Each function throws on a fault.

import assert from "node:assert/strict";
import { createPublicKey, verify } from "node:crypto";
import { sha } from "./reference";

const bytes = (text) => Buffer.from(text, "base64");

function canonical(value) {
  if (Array.isArray(value)) return `[${value.map(canonical)}]`;
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonical(value[key])}`)}}`;
}

function assertSigned(verifierKey, text, signature) {
  const x = bytes(verifierKey.split("+").slice(2).join("+")).subarray(1).toString("base64url");
  const key = createPublicKey({ format: "jwk", key: { kty: "OKP", crv: "Ed25519", x } });
  assert(verify(null, Buffer.from(text), key, signature), "bad signature");
}

export function checkCheckpoint(note, verifierKey) {
  const [, text, origin, size, root, signature] = /^((.+)\n(\d+)\n(.+)\n)\n— \2 (.+)\n$/.exec(note);
  const [name, id, ...key] = verifierKey.split("+");
  assert.equal(origin, name);
  assert.equal(id, sha(`${name}\n`, bytes(key.join("+"))).toString("hex", 0, 4));
  assert.equal(bytes(signature).toString("hex", 0, 4), id);
  assertSigned(verifierKey, text, bytes(signature).subarray(4));
  return { size: Number(size), root };
}

function assertIncluded(leaf, index, proof, { size, root }) {
  const path = proof.map(bytes);
  const climb = (at, width) => {
    if (width === 1) return sha(Buffer.of(0), leaf);
    const [k, other] = [2 ** Math.ceil(Math.log2(width) - 1), path.pop()];
    const pair = at < k ? [climb(at, k), other] : [other, climb(at - k, width - k)];
    return sha(Buffer.of(1), ...pair);
  };
  assert.equal(climb(index, size).toString("base64"), root, "not in the log");
  assert(index < size && path.length === 0);
}

/** Returns the proven leaf. */
export function checkProof(text, verifierKey) {
  const end = text.indexOf("\n\n");
  const [format, extra, index, ...proof] = text.slice(0, end).split("\n");
  assert.equal(format, "c2sp.org/tlog-proof@v1");
  const leaf = bytes(/^extra (.+)$/.exec(extra)[1]);
  const checkpoint = checkCheckpoint(text.slice(end + 2), verifierKey);
  assertIncluded(leaf, Number(/^index (\d+)$/.exec(index)[1]), proof, checkpoint);
  return JSON.parse(leaf.toString());
}

const COLUMNS = {
  actor: ["user_name", "user_email"],
  impersonator: ["impersonator_name"],
  client: ["ip", "user_agent", "country", "region", "city"],
  name: ["resource_name"],
  notes: ["reason", "details"],
};
const BLANK_IS_NULL = ["user_email", ...COLUMNS.client, ...COLUMNS.notes];

export function leafOf({ entry, index, backdated, salts, erased }) {
  const [values, isBlank] = [{}, {}];
  const take = (part, holder, key) => {
    (values[part] ??= []).push(holder[key]);
    isBlank[part] =
      (isBlank[part] ?? true) && holder[key] === (BLANK_IS_NULL.includes(key) ? null : "[erased]");
    holder[key] = null;
  };
  for (const [part, columns] of Object.entries(COLUMNS))
    for (const column of columns) take(part, entry, column);
  for (const change of entry.changes) {
    for (const side of ["old", "new"]) {
      const [value, ids] = [change[`${side}_value`], change[`${side}_ids`]];
      if (ids && ids.length === value?.length)
        ids.forEach((id, at) => take(`mention:${id}`, value, at));
      else if (`${side}_label` in change) take(`mention:${value}`, change, `${side}_label`);
      else if (`${side}_value` in change) take("values", change, `${side}_value`);
    }
  }
  for (const parent of entry.parents ?? [])
    take(`mention:${parent.resource_id}`, parent, "resource_name");

  const commitments = {};
  for (const [part, list] of Object.entries(values)) {
    if (erased?.[part] && isBlank[part]) commitments[part] = erased[part].commitment;
    else if (list.some((value) => value !== null))
      commitments[part] = sha(bytes(salts[part]), canonical(list)).toString("base64");
  }
  const columns = Object.fromEntries(Object.entries(entry).filter(([, value]) => value !== null));
  return canonical({
    version: 1,
    index,
    ...(backdated && { backdated }),
    entry: columns,
    commitments,
  });
}

/** Returns how many entries it proves. */
export function checkBundle(text, verifierKey) {
  const lines = text.trimEnd().split("\n");
  const { count, signature } = JSON.parse(lines.pop());
  const [head, ...entries] = lines.map((line) => JSON.parse(line));
  const checkpoint = checkCheckpoint(head.checkpoint, verifierKey);
  for (const line of entries) assertIncluded(leafOf(line), line.index, line.proof, checkpoint);
  const digest = sha(`${lines.join("\n")}\n`).toString("base64");
  assert.equal(count, entries.length);
  assertSigned(verifierKey, ["trailbook-v1", "bundle", count, digest].join("\0"), bytes(signature));
  return count;
}

/** `touched` lists `[position, leaf hash, ...parts]`. */
export function checkReceipt({ action, organization_id, details }, touched, verifierKey) {
  const digest = sha(...touched.map((line) => `${JSON.stringify(line)}\n`)).toString("base64");
  assert.deepEqual([details.count, details.digest], [touched.length, digest]);
  const statement = ["trailbook-v1", action, organization_id, details.count, digest].join("\0");
  assertSigned(verifierKey, statement, bytes(details.signature));
}
