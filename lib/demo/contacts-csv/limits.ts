const MAX_MEGABYTES = 25;

export const MAX_BYTES = MAX_MEGABYTES * 1024 * 1024;
export const MAX_ROWS = 100_000;

export const LIMITS = `${MAX_MEGABYTES} MB and ${MAX_ROWS.toLocaleString("en-US")} rows`;
export const TOO_LARGE = `A file can have up to ${LIMITS}. Split this one and import each part.`;
