import { hash } from "node:crypto";

const MAX_LENGTH = 100;

/** A tenant's id as one folder's name, which is safe in a key and on any disk, and no other tenant's. */
export function tenantFolder(organizationId: string): string {
  const escaped = organizationId.replace(/[^\w-]+/g, (text) =>
    Buffer.from(text).toString("hex").toUpperCase().replace(/../g, "=$&"),
  );
  const fits = escaped.length > 0 && escaped.length <= MAX_LENGTH;
  return fits ? escaped : `==${hash("sha256", organizationId)}`;
}
