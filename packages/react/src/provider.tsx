"use client";

import { useInsertionEffect, useMemo, useRef, type ReactNode } from "react";
import { tokenClient } from "./client/token-client";
import { TrailContext } from "./trail";
import type { GetToken, Labels, LinkComponent, RecordRef } from "./types";
import { TimeProvider } from "./ui/time";

export interface TrailbookProviderProps {
  /** Where Trailbook is, such as `https://audit.example.com`. */
  url: string;
  /** Asks your server for a viewer token. It is called again when that one has expired. */
  getToken: GetToken;
  /** The address of a record in your application, if it has one. */
  recordHref?(record: RecordRef): string | undefined;
  /** Your router's link, for those addresses. Default: a plain `<a>`. */
  Link?: LinkComponent;
  labels?: Labels;
  /** For dates and times. Default: `en-US`. */
  locale?: string;
  /** An IANA name. Default: the browser's. */
  timeZone?: string;
  /** Default: the page's `color-scheme`. */
  theme?: "light" | "dark" | "system";
  children: ReactNode;
}

/** Give it a `key` that changes with the tenant or the user, so that it drops their token. */
export function TrailbookProvider({
  url,
  getToken,
  locale,
  timeZone = Intl.DateTimeFormat().resolvedOptions().timeZone,
  children,
  ...rest
}: TrailbookProviderProps): ReactNode {
  // A host may pass a new function with each render, which must not cost a new token.
  const latest = useRef(getToken);
  useInsertionEffect(() => void (latest.current = getToken));
  // eslint-disable-next-line react-hooks/refs -- it is read only when a request is made
  const client = useMemo(() => tokenClient(url, () => latest.current()), [url]);
  return (
    <TrailContext.Provider value={{ ...rest, client }}>
      <TimeProvider zone={timeZone} locale={locale}>
        {children}
      </TimeProvider>
    </TrailContext.Provider>
  );
}
