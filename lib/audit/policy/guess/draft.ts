import { own, type Config, type TableConfig } from "../config";
import type { Catalog, CatalogTable } from "../read-catalog";
import { columnOfReference, findReferences, type Reference, type References } from "./references";
import type { Way } from "./tenant-paths";

/** A guess that someone should look at. */
export interface Doubt {
  table: string;
  kind:
    | "no_key"
    | "secret_key"
    | "no_tenant"
    | "optional_tenant"
    | "owner_tenant"
    | "person_tenant"
    | "several_tenants"
    | "inferred"
    | "hidden_rows";
}

/** The policies while guesses are being added to them. */
export class Draft {
  readonly doubts: Doubt[] = [];
  readonly references: References;
  ways = new Map<string, Way>();

  constructor(
    readonly config: Config,
    readonly catalog: Catalog,
  ) {
    this.references = findReferences(catalog, config.tenant);
  }

  policyOf(name: string): TableConfig | undefined {
    return own(this.config.tables, name);
  }

  isRecords(name: string): boolean {
    const policy = this.policyOf(name);
    return policy !== undefined && !policy.unaudited && !policy.list;
  }

  usableReferences(table: CatalogTable): { column: string; reference: Reference }[] {
    const all = this.references.get(table.name) ?? [];
    return all
      .filter(({ target }) => this.isRecords(target))
      .map((reference) => ({ column: columnOfReference(reference, all), reference }));
  }

  doubt(table: CatalogTable, kind: Doubt["kind"]): void {
    this.doubts.push({ table: table.name, kind });
  }
}
