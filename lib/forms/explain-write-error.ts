import { Refusal } from "../access/refusal";
import type { Prisma } from "../db/generated/client";
import type { Resource } from "./resource";

/** The field that a constraint such as `teams_organization_id_name_key` is about. */
function fieldOf(resource: Resource, error: Error & { meta?: object }): string | undefined {
  const mentioned = JSON.stringify(error.meta ?? {})
    .replaceAll("_", "")
    .toLowerCase();
  return Object.keys(resource.fields).find((name) =>
    new RegExp(`${name.toLowerCase()}f?key`).test(mentioned),
  );
}

/** Rethrows the database's objections as sentences, beside the field that caused them. */
export function explainWriteError(resource: Resource): (error: unknown) => never {
  return (error) => {
    // By name, because the pages and the server each bundle their own copy of the class.
    if (!(error instanceof Error) || error.name !== "PrismaClientKnownRequestError") throw error;
    const field = fieldOf(resource, error);
    const label = (field && resource.fields[field]?.label.toLowerCase()) ?? "value";
    const refuse = (message: string): Refusal =>
      field ? Refusal.ofField(field, message) : new Refusal(message);
    switch ((error as Prisma.PrismaClientKnownRequestError).code) {
      case "P2002":
        throw refuse(`Another ${resource.singular} has this ${label}.`);
      case "P2003":
        throw refuse("Something that you chose no longer exists. Choose again.");
      case "P2025":
        throw new Refusal(`This ${resource.singular} no longer exists.`, 404);
      default:
        throw error;
    }
  };
}
