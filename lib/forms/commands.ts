import type { Permission } from "../access/permissions";
import { can, type Viewer } from "../access/viewer";
import { withIntent, type Intent } from "../../packages/prisma/src/context";
import { MAX_REASON_LENGTH } from "../../packages/prisma/src/encode-context";
import { delegateOf } from "./delegate";
import type { Field, Row } from "./fields/field";
import { longText } from "./fields/text";
import {
  permissionFor,
  recordPath,
  type Call,
  type Command,
  type Resource,
  type Values,
} from "./resource";

export function reasonField(required: boolean): Record<string, Field> {
  return {
    reason: longText("Reason", {
      required,
      max: MAX_REASON_LENGTH,
      hint: "It is kept in the audit log.",
    }),
  };
}

export function reasonIn(input: Values): string | undefined {
  return typeof input.reason === "string" ? input.reason : undefined;
}

/** Updates the call's record under a name of its own. */
export async function change(
  { tx, resource, row }: Call,
  intent: Intent,
  data: Values,
): Promise<void> {
  await withIntent(intent, () =>
    delegateOf(resource.model, tx).update({ where: { id: row.id }, data }),
  );
}

interface Transition extends Omit<Command, "run" | "applies"> {
  from: string[];
  to: string;
  /** Default: the new status. */
  action?: string;
  approvalStatus?: string;
}

/** Moves a record from one `status` to another. */
export function transition({
  from,
  to,
  action = to,
  approvalStatus,
  ...command
}: Transition): Command {
  return {
    ...command,
    applies: (row) => from.includes(String(row.status)),
    run: (call, input) =>
      change(call, { action, approvalStatus, reason: reasonIn(input) }, { status: to }),
  };
}

/** "A (copy)", then "A (copy 2)": some names must be unique, and the rest should be told apart. */
async function nameOfCopy({ tx, resource, row }: Call): Promise<string> {
  const stem = [...String(row.name)].slice(0, 90).join("");
  for (let number = 1; ; number++) {
    const name = `${stem} (copy${number > 1 ? ` ${number}` : ""})`;
    if (!(await delegateOf(resource.model, tx).count({ where: { name } }))) return name;
  }
}

/** Copies the fields that can be edited, leaving out secrets and links. */
export function duplicate(overrides: (viewer: Viewer) => Values = () => ({})): Command {
  return {
    label: "Duplicate",
    description: "The copy starts with a history of its own.",
    async run(call) {
      const { tx, viewer, resource, row } = call;
      const copied = Object.entries(resource.fields)
        .filter(([, field]) => !field.editable && !field.isRelation && !field.isSecret)
        .map(([name]) => [name, row[name] ?? undefined]);
      const data = {
        ...Object.fromEntries(copied),
        ...overrides(viewer),
        name: await nameOfCopy(call),
        organizationId: row.organizationId,
      };
      const copy = await withIntent(
        { action: "duplicated", reason: `Copied from ${row.name}.` },
        () => delegateOf(resource.model, tx).create({ data }),
      );
      return { goTo: recordPath(resource, copy.id) };
    },
  };
}

export const remove: Command = {
  label: "Delete",
  description: "Its history stays in the audit log.",
  permission: "delete",
  async run({ tx, resource, row }, input) {
    await withIntent({ reason: reasonIn(input) }, () =>
      delegateOf(resource.model, tx).delete({ where: { id: row.id } }),
    );
    return { goTo: `/${resource.path}` };
  },
};

const TRASH_COMMANDS: Record<string, Command> = {
  restore: {
    label: "Restore",
    description: "It returns to the list as it was.",
    permission: "delete",
    applies: (row) => row.deletedAt !== null,
    run: (call) => change(call, { action: "restored" }, { deletedAt: null }),
  },
  delete: {
    ...remove,
    description: "It moves to Deleted, from where it can be restored.",
    applies: (row) => row.deletedAt === null,
    async run(call) {
      await change(call, { action: "deleted" }, { deletedAt: new Date() });
      return { goTo: `/${call.resource.path}` };
    },
  },
  purge: { ...remove, label: "Delete for good", applies: (row) => row.deletedAt !== null },
};

export function commandsOf(resource: Resource): Map<string, Command> {
  const commands = new Map(Object.entries(resource.commands ?? {}));
  const defaults = resource.onePer ? {} : resource.hasTrash ? TRASH_COMMANDS : { delete: remove };
  for (const [name, command] of Object.entries(defaults)) {
    if (!commands.has(name)) commands.set(name, command);
  }
  return commands;
}

export function commandPermission(resource: Resource, { permission }: Command): Permission {
  if (permission === "delete") return permissionFor(resource, "delete");
  return permission ?? permissionFor(resource, "write");
}

export function isOffered(resource: Resource, command: Command, row: Row, viewer: Viewer): boolean {
  return (
    can(viewer, commandPermission(resource, command)) && (command.applies?.(row, viewer) ?? true)
  );
}
