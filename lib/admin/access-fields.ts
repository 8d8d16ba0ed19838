import { DEMO_PERMISSIONS, PERMISSION_MATRIX, PERMISSIONS } from "../access/permissions";
import { ATTACHED_MODULE } from "../audit/policy/choose-policy";
import { toLabel } from "../audit/describe/words";
import { policies } from "../db/policies";
import { runtime } from "../db/runtime";
import { checklist, toOptions } from "../forms/fields/choices";
import type { Field, FieldOptions } from "../forms/fields/field";

export function permissionMatrix(label: string): Field {
  const subjects = Object.entries(PERMISSION_MATRIX).map(([name, verbs]) => ({
    name,
    label: toLabel(name),
    verbs: [...verbs],
  }));
  return {
    ...checklist(label, toOptions(PERMISSIONS)),
    control: async () => ({
      kind: "matrix",
      subjects: subjects.filter(
        ({ name }) => runtime().options.showsDemo || !(name in DEMO_PERMISSIONS),
      ),
    }),
  };
}

export function modules(label: string, options: FieldOptions): Field {
  const names = Object.values(policies).flatMap((policy) =>
    "module" in policy ? policy.module.split(".").slice(0, 1) : [],
  );
  return checklist(
    label,
    toOptions([...new Set([...names, ATTACHED_MODULE, "external"])].sort()),
    options,
  );
}
