"use server";

import { refresh } from "next/cache";
import { z } from "zod";
import { action } from "@/lib/access/action";
import { commandPermission, commandsOf } from "@/lib/forms/commands";
import { resourceInput } from "@/lib/admin/registry";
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
