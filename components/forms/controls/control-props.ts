import type { Json } from "@/lib/audit/entry";

export interface ControlProps<Value = Json> {
  label: string;
  value: Value;
  onChange(value: Value): void;
  /** For the element that the label and the error belong to. */
  input: { id: string; name: string; "aria-invalid": boolean; "aria-describedby": string };
}
