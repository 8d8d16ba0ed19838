import type { Destination } from "./destination";
import { splunk } from "./splunk";
import { webhook } from "./webhook";

/** By a stream's `kind`. The first is the default. */
export const DESTINATIONS: Record<string, Destination> = { webhook, splunk };

export function destinationOf(kind: string): Destination {
  const destination = DESTINATIONS[kind];
  if (!destination) throw new Error(`There is no kind of receiver called ${kind}.`);
  return destination;
}
