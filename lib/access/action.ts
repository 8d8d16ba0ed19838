import { refresh } from "next/cache";
import { headers } from "next/headers";
import type { z } from "zod";
import type { RequestDetails } from "../../packages/prisma/src/context";
import { QueryError } from "../audit/shared/query-error";
import { currentViewer } from "./current-viewer";
import type { Permission } from "./permissions";
import { Refusal } from "./refusal";
import { reportFailure } from "./report-failure";
import { requestDetails } from "./request-details";
import { actAs, demand, type Viewer } from "./viewer";

export interface Failure {
  ok: false;
  error: string;
  /** Messages by form field. */
  fields?: Record<string, string>;
}

export type ActionResult<Value> = { ok: true; value: Value } | Failure;

interface ActionOptions<Schema extends z.ZodType> {
  /** "signed in" is for what concerns only the user themselves, or checks its own access. */
  permission: Permission | "signed in" | ((input: z.output<Schema>) => Permission);
  input: Schema;
  /** Leaves the page as it is; otherwise it is rendered afresh with the answer. */
  keepsPage?: boolean;
}

function toFailure(error: unknown): Failure {
  if (error instanceof Refusal) return { ok: false, error: error.message, fields: error.fields };
  if (error instanceof QueryError) return { ok: false, error: error.message };
  const unexplained = "Something went wrong on our side. Check the result and try again.";
  return { ok: false, error: reportFailure(error) ?? unexplained };
}

async function attempt<Value>(work: () => Promise<Value>): Promise<ActionResult<Value>> {
  try {
    return { ok: true, value: await work() };
  } catch (error) {
    return toFailure(error);
  }
}

function parse<Schema extends z.ZodType>(schema: Schema, raw: unknown): z.output<Schema> {
  const parsed = schema.safeParse(raw);
  if (!parsed.success) throw Refusal.ofInput(parsed.error);
  return parsed.data;
}

/** Every server action goes through here, so none can leave out the user, the permission or the actor. */
export function action<Schema extends z.ZodType, Value>(
  { permission, input: schema, keepsPage }: ActionOptions<Schema>,
  handler: (input: z.output<Schema>, viewer: Viewer) => PromiseLike<Value>,
): (input: z.input<Schema>) => Promise<ActionResult<Value>> {
  return (raw) =>
    attempt(async () => {
      const viewer = await currentViewer();
      if (!viewer)
        throw new Refusal("You are signed out. Sign in again in another tab, then retry.", 401);
      const input = parse(schema, raw);
      const needed = typeof permission === "function" ? permission(input) : permission;
      if (needed !== "signed in") demand(viewer, needed);
      const value = await actAs(viewer, () => handler(input, viewer));
      if (!keepsPage) refresh();
      return value;
    });
}

/** For someone who has no account yet. It has no actor, so the handler cannot write until it names one. */
export function visitorAction<Schema extends z.ZodType, Value>(
  schema: Schema,
  handler: (input: z.output<Schema>, request: RequestDetails) => Promise<Value>,
): (input: z.input<Schema>) => Promise<ActionResult<Value>> {
  return (raw) => attempt(async () => handler(parse(schema, raw), requestDetails(await headers())));
}
