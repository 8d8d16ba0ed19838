/** One of OWASP's equivalent scrypt settings. They are stored with each hash, so they can be raised. */
export const COST = { N: 2 ** 16, r: 8, p: 2 };
