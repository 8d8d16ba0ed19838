/** Apart from the hooks, which a server component may not import. */
export const PAGE_SIZE = 20;
