import { z } from "zod";
import { entrySchema } from "../audit/entry";
import { filterSchema } from "../audit/read/filter/filter";
import { listSchema } from "../audit/read/results/list-entries";

const MAX_LINE_LENGTH = 4000;

export const feedQuerySchema = listSchema.extend({
  zone: filterSchema.shape.tz.describe("The viewer's zone, for the histogram; by default UTC"),
});

export const feedSchema = z.looseObject({
  groups: z.array(
    z.object({ mainEntry: entrySchema, count: z.int(), from: z.string(), to: z.string() }),
  ),
  olderCursor: z.string().nullable(),
  newerCursor: z.string().nullable(),
  total: z.object({ count: z.int(), isExact: z.boolean() }),
  query: z.string(),
  printed: z.string().describe("The filter as a line of the search bar"),
});

export const searchQuerySchema = z.object({
  line: z
    .string()
    .max(MAX_LINE_LENGTH, `is longer than ${MAX_LINE_LENGTH} characters`)
    .optional()
    .describe("What was typed"),
  resource_id: filterSchema.shape.resource_id.describe(
    "For a reader of only some records: one of them",
  ),
});

export const searchSchema = z.object({
  query: z.string().optional().describe("The filter as a query string"),
  mistake: z.object({ start: z.int(), end: z.int(), message: z.string() }).optional(),
});
