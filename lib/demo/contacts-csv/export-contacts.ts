import type { Viewer } from "../../access/viewer";
import { BYTE_ORDER_MARK, toCsvLines } from "../../audit/export/spreadsheet";
import { db } from "../../db/runtime";
import { VALUE_COLUMNS } from "./columns";
import { findContacts, loadNames, toCell } from "./stored-contacts";

const BATCH_ROWS = 1000;

/**
 * Records the export, then reads each batch as the last is taken. Only the ids are held
 * meanwhile, so a slow download keeps no connection.
 */
export async function exportContacts(viewer: Viewer): Promise<ReadableStream<Uint8Array>> {
  const { organizationId } = viewer.actor;
  const names = await loadNames(db);
  const waiting = await db.contact.findMany({
    where: { deletedAt: null },
    select: { id: true },
    orderBy: [{ name: "asc" }, { id: "asc" }],
  });
  await db.$recordEvent({
    action: "exported",
    module: "contacts",
    resourceType: "contact_list",
    resourceId: organizationId,
    details: { noun: "contact", count: waiting.length, format: "csv" },
  });

  return new ReadableStream({
    start(controller) {
      controller.enqueue(Buffer.from(BYTE_ORDER_MARK + toCsvLines([["id", ...VALUE_COLUMNS]])));
    },
    async pull(controller) {
      const ids = waiting.splice(0, BATCH_ROWS).map(({ id }) => id);
      if (ids.length === 0) return controller.close();
      const rows = (await findContacts(db, { organizationId, ids })).map((contact) => [
        contact.id,
        ...VALUE_COLUMNS.map((column) => toCell(column, contact[column], names)),
      ]);
      controller.enqueue(Buffer.from(toCsvLines(rows)));
    },
  });
}
