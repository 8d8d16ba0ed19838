import { z } from "zod";
import { filterSchema } from "../filter/filter";
import { parameterText, recordId } from "../filter/parameters";
import { timeBound } from "../filter/time-range";
import { DOUBTS } from "./work-out";

export const stateSchema = z.object({
  resource_type: parameterText,
  resource_id: recordId,
  at: timeBound.optional().describe("A date stands for its end. Default: now."),
  entry: z
    .guid("must be the id of an entry")
    .optional()
    .describe("Instead of `at`: just after this entry"),
  organization_id: parameterText.optional(),
  source: filterSchema.shape.source,
  tz: filterSchema.shape.tz,
});

export const pastStateSchema = z.object({
  exists: z.boolean(),
  resource_id: z.string().describe("The record's key at that instant"),
  latest_id: z.string().describe("Its key today, or the last that it had"),
  state: z
    .json()
    .describe(
      "The known fields, under the names that they had then; null if the record did not exist",
    ),
  unknown_fields: z
    .array(z.string())
    .describe("Fields whose values were not kept, or cannot be told"),
  fields: z.array(
    z.object({
      field: z.string(),
      value: z.json(),
      label: z.string().optional(),
      is_known: z.boolean(),
      unknown_because: z.enum(["not_kept", ...DOUBTS]).optional(),
      last_recorded: z
        .json()
        .optional()
        .describe(
          "For an unknown field, the last value that the trail has from before the instant",
        ),
      set_by: z
        .object({ entry_id: z.string(), actor: z.string(), created_at: z.iso.datetime() })
        .nullable(),
    }),
  ),
  is_certain: z
    .boolean()
    .describe("True if `uncertain_because` is empty. Values that are never kept do not count."),
  uncertain_because: z.array(z.enum(DOUBTS)),
});

export type PastState = z.infer<typeof pastStateSchema>;
