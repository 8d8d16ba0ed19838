"use client";

import type { ReactNode } from "react";
import { readableInstant } from "../../../../lib/audit/describe/instants";
import { useZone, useLocale } from "../ui/time";

/** A value's text. A timestamp is put in the viewer's zone, with the exact value on hover. */
export function ReadableValue({ text, beside }: { text: string; beside?: string }): ReactNode {
  const shown = readableInstant(text, useZone(), beside, useLocale());
  return shown ? <span title={text}>{shown}</span> : text;
}
