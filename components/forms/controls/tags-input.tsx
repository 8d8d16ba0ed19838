import { X } from "lucide-react";
import { useState, type KeyboardEvent, type ReactNode } from "react";
import { Badge } from "../../../packages/react/src/ui/badge";
import type { ControlProps } from "./control-props";

export function TagsInput({ value, onChange, input }: ControlProps<string[]>): ReactNode {
  const [draft, setDraft] = useState("");

  function add(text: string): void {
    const added = text
      .split(",")
      .map((tag) => tag.trim())
      .filter(Boolean);
    if (added.length > 0) onChange([...new Set([...value, ...added])]);
    setDraft("");
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === "Enter" && draft) {
      event.preventDefault();
      add(draft);
    } else if (event.key === "Backspace" && !draft) {
      onChange(value.slice(0, -1));
    }
  }

  return (
    <div className="flex input flex-wrap items-center gap-1 outline-offset-1 outline-accent-ink has-aria-invalid:border-problem has-[input:focus-visible]:outline-2">
      {value.map((tag) => (
        <Badge key={tag}>
          <span className="truncate">{tag}</span>
          <button
            type="button"
            aria-label={`Remove ${tag}`}
            onClick={() => onChange(value.filter((other) => other !== tag))}
          >
            <X />
          </button>
        </Badge>
      ))}
      <input
        {...input}
        value={draft}
        placeholder={value.length === 0 ? "Type, then press Enter" : undefined}
        onChange={({ target }) =>
          target.value.includes(",") ? add(target.value) : setDraft(target.value)
        }
        onKeyDown={onKeyDown}
        onBlur={() => add(draft)}
        className="w-24 flex-1 outline-none placeholder:text-muted"
      />
    </div>
  );
}
