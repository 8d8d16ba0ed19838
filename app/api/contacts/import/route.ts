import { z } from "zod";
import { apiRoute, refuseAllButPost } from "@/lib/access/api-route";
import { parameterText, parseParameters } from "@/lib/audit/read/filter/parameters";
import { importContacts } from "@/lib/demo/contacts-csv/import-contacts";
import { readUpload } from "@/lib/demo/contacts-csv/read-upload";
import { demandDemo } from "@/lib/admin/registry";

const parameters = z.object({
  name: parameterText.default("contacts.csv"),
  fingerprint: parameterText.optional(),
});

export const POST = apiRoute(
  { permission: "contacts:import" },
  async ({ request, viewer, query }) => {
    demandDemo();
    const { name: fileName, fingerprint } = parseParameters(parameters, query);
    const bytes = await readUpload(request);
    return Response.json(await importContacts(viewer, { bytes, fileName, fingerprint }));
  },
);

export const { GET, PUT, PATCH, DELETE } = refuseAllButPost();
