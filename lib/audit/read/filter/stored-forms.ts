// A filter has one form of each value, but an entry keeps the form that its writer gave.

export const ACTION_SPELLINGS = new Map([
  ["create", "created"],
  ["update", "updated"],
  ["delete", "deleted"],
  ["removed", "deleted"],
]);

export function actionForms(action: string): string[] {
  const others = [...ACTION_SPELLINGS].filter(([, ours]) => ours === action);
  return [action, ...others.map(([spelling]) => spelling)];
}

/** A socket that listens on IPv6 too gives an IPv4 address in its mapped form. */
export function addressForms(address: string): string[] {
  return address.includes(":") ? [address] : [address, `::ffff:${address}`];
}

/** As `lower()` does in the C collation. */
export function lowerAscii(text: string): string {
  return /[A-Z]/.test(text) ? text.replace(/[A-Z]+/g, (run) => run.toLowerCase()) : text;
}
