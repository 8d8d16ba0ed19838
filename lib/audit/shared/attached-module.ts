// Apart from entry.ts, whose schemas the browser must not load.

/** The module of an attached table's entries. trailbook.json can give a table one beneath it. */
export const ATTACHED_MODULE = "database";

export const isAttachedModule = (module: string): boolean =>
  `${module}.`.startsWith(`${ATTACHED_MODULE}.`);
