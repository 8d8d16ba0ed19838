import { guardAccess } from "../access/guard-access";
import { Refusal } from "../access/refusal";
import type { Viewer } from "../access/viewer";
import type { Transaction } from "../db/client";
import { inTransaction } from "../db/runtime";
import { isOffered } from "./commands";
import { delegateOf } from "./delegate";
import { explainWriteError } from "./explain-write-error";
import type { Outcome } from "./form";
import { parseValues } from "./parse-values";
import { findRow } from "./read-records";
import { recordPath, type Call, type Command, type Resource, type Values } from "./resource";

/** The transaction that every change to a resource runs in. */
export function transact<Result>(
  viewer: Viewer,
  resource: Resource,
  work: (tx: Transaction) => Promise<Result>,
): Promise<Result> {
  return inTransaction((tx) =>
    resource.affectsAccess ? guardAccess(tx, viewer, () => work(tx)) : work(tx),
  ).catch(explainWriteError(resource));
}

/** Reads a record that is about to be changed. Changes to it wait, so what is checked stays true. */
export async function claim(
  tx: Transaction,
  viewer: Viewer,
  resource: Resource,
  id: string,
): Promise<Call | undefined> {
  await tx.$executeRaw`select pg_advisory_xact_lock(hashtext(${resource.type}), hashtext(${id}))`;
  const row = await findRow(resource, id, tx);
  if (!row) return undefined;
  const call = { tx, viewer, resource, row };
  await resource.guard?.(call);
  return call;
}

function refuseMissing(resource: Resource): never {
  throw new Refusal(`This ${resource.singular} no longer exists.`, 404);
}

export async function insertRow(
  tx: Transaction,
  viewer: Viewer,
  resource: Resource,
  values: Values,
  id?: string,
): Promise<Outcome> {
  const data = parseValues(resource.fields, values, true);
  const extra = await resource.onCreate?.(data, viewer, tx);
  const row = await delegateOf(resource.model, tx).create({
    data: {
      ...data,
      ...extra?.data,
      ...(id && { id }),
      organizationId: viewer.actor.organizationId,
    },
  });
  return resource.onePer ? {} : { goTo: recordPath(resource, row.id), reveal: extra?.reveal };
}

export async function updateRow(
  { tx, viewer, resource, row }: Call,
  values: Values,
): Promise<void> {
  const lock = resource.lockedBecause?.(row, viewer);
  if (lock) throw new Refusal(lock, 403);
  const data = parseValues(resource.fields, values, false);
  await delegateOf(resource.model, tx).update({
    where: { [resource.onePer ?? "id"]: row.id },
    data: { ...data, ...(await resource.onUpdate?.(data, row, tx, viewer)) },
  });
}

/** Creates a record, or changes the given fields of the one with `id`. */
export function saveRecord(
  viewer: Viewer,
  resource: Resource,
  id: string | undefined,
  values: Values,
): Promise<Outcome> {
  const target = resource.onePer ? viewer.actor.organizationId : id;
  return transact(viewer, resource, async (tx) => {
    const call = target && (await claim(tx, viewer, resource, target));
    if (!call)
      return target && !resource.onePer
        ? refuseMissing(resource)
        : insertRow(tx, viewer, resource, values);
    await updateRow(call, values);
    return {};
  });
}

export function runCommand(
  viewer: Viewer,
  resource: Resource,
  id: string,
  command: Command,
  values: Values,
): Promise<Outcome> {
  const input = parseValues(command.fields ?? {}, values, true);
  return transact(viewer, resource, async (tx) => {
    const call = (await claim(tx, viewer, resource, id)) ?? refuseMissing(resource);
    if (!isOffered(resource, command, call.row, viewer)) {
      throw new Refusal(
        `"${command.label}" does not apply to this ${resource.singular} as it is now. Reload the page.`,
      );
    }
    return (await command.run(call, input)) ?? {};
  });
}
