import clsx from "clsx";
import type { ReactNode } from "react";
import { valueText } from "@/lib/audit/describe/changes";
import type { Json } from "@/lib/audit/entry";
import type { Control } from "@/lib/forms/form";
import { Badge } from "../../packages/react/src/ui/badge";

/** A field's value as text, with the names of choices in place of their ids. */
export function FieldValue({
  control,
  value,
  maxItems = Infinity,
}: {
  control: Control;
  value: Json;
  maxItems?: number;
}): ReactNode {
  const options = "options" in control ? control.options : [];
  const labelOf = (item: Json): string =>
    options.find((option) => option.value === item)?.label ?? valueText(item);
  const nothing = <span className="text-muted">—</span>;
  if (!Array.isArray(value)) return labelOf(value) || nothing;
  if (value.length === 0) return nothing;
  return (
    <span
      className={clsx("flex items-center gap-1 text-ink", maxItems === Infinity && "flex-wrap")}
      title={value.map(labelOf).join(", ")}
    >
      {value.slice(0, maxItems).map((item, index) => (
        <Badge key={index} className="min-w-0">
          <span className="truncate">{labelOf(item)}</span>
        </Badge>
      ))}
      {value.length > maxItems && (
        <span className="text-xs text-muted">+{value.length - maxItems}</span>
      )}
    </span>
  );
}
