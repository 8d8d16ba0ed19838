import { apiRoute, refuseAllButPost } from "@/lib/access/api-route";
import { previewImport } from "@/lib/demo/contacts-csv/preview-import";
import { readUpload } from "@/lib/demo/contacts-csv/read-upload";
import { demandDemo } from "@/lib/admin/registry";

export const POST = apiRoute({ permission: "contacts:import" }, async ({ request, viewer }) => {
  demandDemo();
  return Response.json(await previewImport(viewer, await readUpload(request)));
});

export const { GET, PUT, PATCH, DELETE } = refuseAllButPost();
