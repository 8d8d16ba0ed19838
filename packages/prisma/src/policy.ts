/** The part of the generated `Prisma.TypeMap` that policies are checked against. */
export interface TypeMap {
  model: Record<string, { payload: { scalars: object } }>;
}

interface TenantPolicy<Field> {
  /** The field that holds the organization. Default: `organizationId`. */
  tenant?: Field;
}

export interface RecordPolicy<
  Field extends string = string,
  Model = string,
> extends TenantPolicy<Field> {
  /** The entry's `resource_type`. */
  type: string;
  /** Such as `contacts`, or `users.teams` for a sub-module. */
  module: string;
  /** The field that people know the record by. */
  name?: Field;
  /** The field that holds the workspace. Default: `workspaceId`, if the model has it. */
  workspace?: Field;
  /** References to records in whose history this model's entries also show. */
  parents?: Partial<Record<Field, Model>>;
  /** References whose changes carry the names of the records that they point to. */
  references?: Partial<Record<Field, Model>>;
  /**
   * Paths of link models. Changes to this record also show in the history of those at each path's
   * end at the time: `[["TeamRole", "TeamMember"]]` leads from a role to its teams' members.
   */
  audience?: readonly (readonly Model[])[];
  /** Never recorded. The tenant, timestamps and author fields are ignored without being listed. */
  ignored?: readonly Field[];
  /** Recorded without the value. */
  secret?: readonly Field[];
  /** Recorded whole, though it looks secret or is an author field. A path names a member of JSON. */
  kept?: readonly (Field | `${Field}.${string}`)[];
  /** Recorded as a size. */
  bulky?: readonly Field[];
  /** JSON fields of which one member is shown. */
  flattened?: Partial<Record<Field, string>>;
}

/** A link table, recorded as a list on its owner. */
export interface LinkPolicy<
  Field extends string = string,
  Model = string,
> extends TenantPolicy<Field> {
  /** The name of the list in the owner's entries. */
  list: string;
  owner: readonly [Field, Model];
  item: readonly [Field, Model];
  /** As for a record, with paths that start from the owner. */
  audience?: readonly (readonly Model[])[];
  actions: { added: string; removed: string; both: string };
}

export interface Exemption {
  /** Why this model's changes are not recorded. It is not confined to a tenant either. */
  unaudited: string;
}

export type Policy<Field extends string = string, Model = string> =
  RecordPolicy<Field, Model> | LinkPolicy<Field, Model> | Exemption;

/** One policy for every model: leaving one out is a type error. */
export type Policies<Types extends TypeMap> = {
  [Model in keyof Types["model"]]: Policy<
    keyof Types["model"][Model]["payload"]["scalars"] & string,
    keyof Types["model"]
  >;
};

export type AnyPolicies = Record<string, Policy<string, PropertyKey>>;

/** The tenant field of each audited model. Throws if one of `models` has no policy. */
export function tenantFields(models: string[], policies: AnyPolicies): Map<string, string> {
  const fields = new Map<string, string>();
  for (const model of models) {
    const policy = policies[model];
    if (!policy) {
      throw new Error(
        `The model ${model} has no audit policy. Declare one, or { unaudited: "why not" }.`,
      );
    }
    if (!("unaudited" in policy)) fields.set(model, policy.tenant ?? "organizationId");
  }
  return fields;
}
