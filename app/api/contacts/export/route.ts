import { apiRoute, errorResponse } from "@/lib/access/api-route";
import { exportContacts } from "@/lib/demo/contacts-csv/export-contacts";
import { demandDemo } from "@/lib/admin/registry";

export const GET = apiRoute({ permission: "contacts:export" }, async ({ viewer }) => {
  demandDemo();
  const day = new Date().toISOString().slice(0, 10);
  return new Response(await exportContacts(viewer), {
    headers: {
      "Content-Type": "text/csv; charset=utf-8",
      "Content-Disposition": `attachment; filename="contacts-${day}.csv"`,
    },
  });
});

function refuse(): Response {
  return errorResponse("Only GET is allowed here.", 405, { Allow: "GET" });
}

// Left to Next, HEAD would run GET and record an export that nobody received.
export { refuse as DELETE, refuse as HEAD, refuse as PATCH, refuse as POST, refuse as PUT };
