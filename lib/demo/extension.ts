// The demo: a messaging workspace whose changes fill the trail.

import type { Extension } from "../admin/extension";
import { db } from "../db/runtime";
import { advanceCampaigns } from "./campaign-progress";
import { MAX_BYTES } from "./contacts-csv/limits";
import { DEMO_PERMISSIONS } from "./permissions";
import { demoPolicies } from "./policies";

export const demo: Extension = {
  name: "demo",
  isWanted: ({ isEmbedded }) => isEmbedded,
  policies: demoPolicies,
  permissions: DEMO_PERMISSIONS,
  jobs: [advanceCampaigns],
  loadResources: async () => (await import("./resources")).DEMO_RESOURCES,
  start: async (options) => (await import("./seed/ensure-demo")).ensureDemo(options),

  async ownRecords(userId) {
    const where = { OR: [{ ownerId: userId }, { editors: { some: { userId } } }] };
    const chatbots = await db.chatbot.findMany({ where, select: { id: true } });
    return { type: demoPolicies.Chatbot.type, ids: chatbots.map(({ id }) => id) };
  },

  routes: [
    {
      id: "exportContacts",
      method: "get",
      path: "/api/contacts/export",
      summary: "For the demo's pages: the contacts as CSV",
      returns: { files: ["text/csv; charset=utf-8"] },
      errors: [429],
      load: async () => (await import("./contacts-csv/routes")).exportRoute,
    },
    {
      id: "previewImport",
      method: "post",
      path: "/api/contacts/import/preview",
      summary: "For the demo's pages: what a CSV of contacts would change",
      maxBodyBytes: MAX_BYTES,
      load: async () => (await import("./contacts-csv/routes")).previewRoute,
    },
    {
      id: "importContacts",
      method: "post",
      path: "/api/contacts/import",
      summary: "For the demo's pages: import a previewed CSV",
      errors: [429],
      maxBodyBytes: MAX_BYTES,
      load: async () => (await import("./contacts-csv/routes")).importRoute,
    },
  ],
};
