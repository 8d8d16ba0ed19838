// Compiled and never run: the types as CommonJS sees them.

import { withActor, type Actor } from "@trailbook/prisma";

export function misuse(actor: Actor): void {
  // @ts-expect-error The result keeps its type.
  withActor({ actor }, () => 1).toUpperCase();
}
