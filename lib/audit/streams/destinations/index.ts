import { datadog } from "./datadog";
import type { Destination, Receiver } from "./destination";
import { s3 } from "./s3";
import { splunk } from "./splunk";
import { webhook } from "./webhook";

const DESTINATIONS: Record<string, Destination> = { webhook, splunk, datadog };

/** By a stream's `kind`. The first is the default. */
export const RECEIVERS: Record<string, Receiver> = { ...DESTINATIONS, s3 };

function ofKind<Found>(known: Record<string, Found>, kind: string): Found {
  const found = known[kind];
  if (!found) throw new Error(`There is no kind of receiver called ${kind}.`);
  return found;
}

export const receiverOf = (kind: string): Receiver => ofKind(RECEIVERS, kind);

export const destinationOf = (kind: string): Destination => ofKind(DESTINATIONS, kind);

export const isArchive = ({ kind }: { kind: string }): boolean => kind === "s3";
