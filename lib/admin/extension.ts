import type { DataExtension } from "../db/extension";
import type { Database } from "../db/open-database";
import type { Resource } from "../forms/resource";

export type RouteHandler = (
  request: Request,
  context: { params: Promise<unknown> },
) => Promise<Response>;

/** A route under `/api`, with what the OpenAPI document says of it. */
export interface ExtensionRoute {
  id: string;
  method: "get" | "post";
  path: string;
  summary: string;
  returns?: { files: string[] };
  errors?: 429[];
  /** For a body that is larger than the server's default limit. */
  maxBodyBytes?: number;
  load(): Promise<RouteHandler>;
}

export interface StartOptions {
  ownerUrl: string;
  dataDir: string;
  maySeed: boolean;
  /** Whether the server listens beyond loopback. */
  isExposed: boolean;
  signal: AbortSignal;
}

export interface SignIn {
  email: string;
  password: string;
}

/**
 * An application that is served inside Trailbook. The commands load this too, and have neither React
 * nor Next, so whatever needs those is behind a function.
 */
export interface Extension extends DataExtension {
  /** Where this is false, it gets no table, job, permission, page or route. */
  isWanted(database: Pick<Database, "isEmbedded">): boolean;
  loadResources(): Promise<Resource[]>;
  routes: ExtensionRoute[];
  /** Run every few seconds, by every instance. */
  jobs: (() => Promise<void>)[];
  /** Runs before the server serves. It may return a sign-in to print. */
  start(options: StartOptions): Promise<SignIn | undefined>;
}
