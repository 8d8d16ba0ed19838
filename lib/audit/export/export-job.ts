import type { Vault } from "../integrity/vault";
import type { Filter } from "../read/filter/filter";
import type { Scope } from "../read/filter/scope";
import type { Names } from "../read/search-syntax/qualifiers";
import type { Tenant } from "../read/tenants";
import type { Queryable } from "../shared/queryable";
import type { CsvOptions } from "./csv";

/** What a report says of itself that the trail cannot tell. */
export interface Origin {
  author: string;
  /** The names of organizations and workspaces. */
  names: Names;
  /** For an operator, whose tenants are too many to be in `names`. */
  nameTenants?(ids: string[]): Promise<Tenant[]>;
  /** Where proofs come from, for a bundle. */
  log?: { database: Queryable; vault: Vault };
}

export interface ExportJob extends CsvOptions, Origin {
  filter: Filter;
  scope: Scope;
  madeAt: Date;
}
