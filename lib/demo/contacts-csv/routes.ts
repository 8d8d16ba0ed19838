import { z } from "zod";
import { apiRoute } from "../../access/api-route";
import { parameterText, parseParameters } from "../../audit/read/filter/parameters";
import { ENCODING_NAMES } from "./encodings";
import { exportContacts } from "./export-contacts";
import { importContacts } from "./import-contacts";
import { previewImport } from "./preview-import";
import { readUpload } from "./read-upload";

const importParameters = z.object({
  name: parameterText.default("contacts.csv"),
  fingerprint: parameterText.optional(),
  encoding: z.enum(ENCODING_NAMES, `must be one of ${ENCODING_NAMES.join(", ")}`).optional(),
});

export const exportRoute = apiRoute({ permission: "contacts:export" }, async ({ viewer }) => {
  const day = new Date().toISOString().slice(0, 10);
  return new Response(await exportContacts(viewer), {
    headers: {
      "Content-Type": "text/csv; charset=utf-8",
      "Content-Disposition": `attachment; filename="contacts-${day}.csv"`,
    },
  });
});

export const previewRoute = apiRoute(
  { permission: "contacts:import" },
  async ({ request, viewer, query }) => {
    // A preview has no use for other parameters, and has never refused any.
    const own = new URLSearchParams([...query].filter(([name]) => name === "encoding"));
    const { encoding } = parseParameters(importParameters, own);
    return Response.json(await previewImport(viewer, await readUpload(request), encoding));
  },
);

export const importRoute = apiRoute(
  { permission: "contacts:import" },
  async ({ request, viewer, query }) => {
    const { name: fileName, ...options } = parseParameters(importParameters, query);
    const bytes = await readUpload(request);
    return Response.json(await importContacts(viewer, { bytes, fileName, ...options }));
  },
);
