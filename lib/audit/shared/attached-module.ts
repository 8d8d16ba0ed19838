// Apart from entry.ts, whose schemas the browser must not load.

/** The module of an attached table's entries. */
export const ATTACHED_MODULE = "database";
