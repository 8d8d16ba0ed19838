import { permissionMatrixWith, permissionsWith } from "../access/permissions";
import { ATTACHED_MODULE } from "../audit/shared/attached-module";
import { toLabel } from "../audit/describe/words";
import { policiesWith } from "../db/policies";
import type { DataExtension } from "../db/extension";
import { EXTENSIONS } from "../extensions";
import { activeExtensions } from "./active-extensions";
import { checklist, toOptions } from "../forms/fields/choices";
import type { Field, FieldOptions } from "../forms/fields/field";
import type { Option } from "../forms/form";

// These fields offer what this database has. They accept what any extension has, because another
// instance on the same database may have put it into a role.

export function permissionMatrix(label: string): Field {
  return {
    ...checklist(label, toOptions(permissionsWith(EXTENSIONS))),
    control: async () => ({
      kind: "matrix",
      subjects: Object.entries(permissionMatrixWith(activeExtensions())).map(([name, verbs]) => ({
        name,
        label: toLabel(name),
        verbs: [...verbs],
      })),
    }),
  };
}

function moduleOptions(extensions: DataExtension[]): Option[] {
  const names = Object.values(policiesWith(extensions)).flatMap((policy) =>
    "module" in policy ? policy.module.split(".").slice(0, 1) : [],
  );
  return toOptions([...new Set([...names, ATTACHED_MODULE, "external"])].sort());
}

export function modules(label: string, options: FieldOptions): Field {
  return {
    ...checklist(label, moduleOptions(EXTENSIONS), options),
    control: async () => ({ kind: "checklist", options: moduleOptions(activeExtensions()) }),
  };
}
