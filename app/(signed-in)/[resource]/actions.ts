"use server";

import { refresh } from "next/cache";
import { z } from "zod";
import { action } from "@/lib/access/action";
import { Refusal } from "@/lib/access/refusal";
import { commandPermission, commandsOf } from "@/lib/forms/commands";
import { resourceInput } from "@/lib/admin/registry";
import { parseValues } from "@/lib/forms/parse-values";
import { permissionFor } from "@/lib/forms/resource";
import { runCommand, saveRecord } from "@/lib/forms/write-records";

const recordId = z.string().max(200);
const formValues = z.record(z.string(), z.unknown());

export const save = action(
  {
    permission: ({ resource }) => permissionFor(resource, "write"),
    input: z.object({ resource: resourceInput, id: recordId.optional(), values: formValues }),
  },
  ({ resource, id, values }, viewer) => saveRecord(viewer, resource, id, values),
);

export const preview = action(
  {
    permission: ({ resource }) => permissionFor(resource, "write"),
    input: z.object({ resource: resourceInput, values: formValues }),
    keepsPage: true,
  },
  async ({ resource, values }, viewer) => {
    if (!resource.preview) throw new Refusal(`A ${resource.singular} has no preview.`);
    const { fields, run } = resource.preview;
    const used = Object.entries(resource.fields).filter(([name]) => fields.includes(name));
    return run(parseValues(Object.fromEntries(used), values, true), viewer);
  },
);

export const run = action(
  {
    permission: ({ resource, command }) => commandPermission(resource, command),
    input: z
      .object({ resource: resourceInput, id: recordId, command: z.string(), values: formValues })
      .transform((input, context) => {
        const command = commandsOf(input.resource).get(input.command);
        if (!command) context.addIssue("There is no such command.");
        return command ? { ...input, command } : z.NEVER;
      }),
    keepsPage: true,
  },
  async ({ resource, id, command, values }, viewer) => {
    const outcome = await runCommand(viewer, resource, id, command, values);
    // A page that is being left may have no record to show any more.
    if (!outcome.goTo) refresh();
    return outcome;
  },
);
