import type { Pool } from "pg";
import type { StoreLink } from "../../audit/shared/store-link";
import { catchingUp } from "../../audit/store/catch-up";
import { lendEntries } from "../../audit/store/lend-entries";
import { Mover } from "../../audit/store/mover";
import { createPool, type PoolOptions } from "../connect";

/** Few, since they are taken from the application. */
const CONNECTIONS = 2;
/** A database that is frozen or cut off reports no timeout, and would hold the mover for ever. */
const SILENCE_MS = 30_000;

export interface Store {
  mover: Mover;
  /** For the owner's connections to the store, and for the restricted role's. */
  ownerLink: StoreLink;
  restrictedLink: StoreLink;
  end(): Promise<unknown>;
}

export interface StoreUrls {
  storeUrl: string;
  applicationUrl: string;
  /** The restricted role's, in the application's database. */
  applicationAppUrl: string;
}

const open = (url: string, options: PoolOptions): Pool =>
  createPool(url, { ...options, max: CONNECTIONS });

export function openMovingPools(urls: Omit<StoreUrls, "applicationAppUrl">): {
  application: Pool;
  store: Pool;
} {
  return {
    application: open(urls.applicationUrl, { silenceMs: SILENCE_MS }),
    store: open(urls.storeUrl, { silenceMs: SILENCE_MS }),
  };
}

export function openStore(urls: StoreUrls, restrictedOptions: PoolOptions = {}): Store {
  const moving = openMovingPools(urls);
  const application = open(urls.applicationUrl, {});
  const restricted = createPool(urls.applicationAppUrl, restrictedOptions);
  const mover = new Mover(moving.application, moving.store);
  const shared: Omit<StoreLink, "application"> = {
    catchUp: catchingUp(mover, moving.application),
    lend: (entries, work) => lendEntries(moving, entries, work),
  };
  return {
    mover,
    ownerLink: { ...shared, application },
    restrictedLink: { ...shared, application: restricted },
    end: () =>
      Promise.all([...Object.values(moving), application, restricted].map((pool) => pool.end())),
  };
}
