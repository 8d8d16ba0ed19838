"use client";

import { Search } from "lucide-react";
import {
  useEffect,
  useId,
  useRef,
  useState,
  type KeyboardEvent,
  type ReactNode,
  type SubmitEvent,
} from "react";
import { toParameters } from "@/lib/audit/read/filter/to-parameters";
import type { Mistake } from "@/lib/audit/read/search-syntax/parse-search";
import type { Names } from "@/lib/audit/read/search-syntax/qualifiers";
import { isTyping } from "../../ui/is-typing";
import { useZone } from "../../ui/time";
import { useFilter } from "../feed/filter-state";
import { useCompletions, type Completion } from "./use-completions";

// It brings the filter's schema along, which nothing else in the browser needs.
const loadParser = (): Promise<typeof import("./browser-parser")> => import("./browser-parser");

function MistakeNote({
  id,
  line,
  mistake,
}: {
  id: string;
  line: string;
  mistake: Mistake;
}): ReactNode {
  return (
    <div id={id} role="alert" className="mt-1.5 rounded-md bg-problem-soft px-3 py-2 text-problem">
      <code className="block text-xs wrap-anywhere whitespace-pre-wrap text-muted">
        {line.slice(0, mistake.start)}
        <mark className="bg-transparent font-semibold text-problem underline decoration-wavy underline-offset-4">
          {line.slice(mistake.start, mistake.end)}
        </mark>
        {line.slice(mistake.end)}
      </code>
      <p className="mt-1">{mistake.message}</p>
    </div>
  );
}

/** `printed` is the current filter as a line. Whenever that changes, it replaces what was typed. */
export function SearchBar({ printed, names }: { printed: string; names: Names }): ReactNode {
  const { filter, replace, levelQuery } = useFilter();
  const zone = useZone();
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const [draft, setDraft] = useState<{ line: string; over: string; mistake?: Mistake }>();
  if (draft && draft.over !== printed) setDraft(undefined);
  const [caret, setCaret] = useState<number>();
  const [active, setActive] = useState(-1);
  const line = draft?.line ?? printed;
  const organizations = filter
    .getAll("organization_id")
    .map((value) => `organization_id=${encodeURIComponent(value)}`);
  const all = useCompletions(
    line,
    caret ?? 0,
    names,
    [levelQuery, ...organizations].filter(Boolean).join("&"),
  );
  const completions = caret === undefined ? [] : all;

  useEffect(() => {
    const focusOnSlash = (event: globalThis.KeyboardEvent): void => {
      if (event.key !== "/" || isTyping(event) || document.querySelector("[role=dialog]")) return;
      event.preventDefault();
      input.current?.focus();
    };
    addEventListener("keydown", focusOnSlash);
    return () => removeEventListener("keydown", focusOnSlash);
  }, []);

  function edit(next: Pick<Completion, "line" | "caret">): void {
    setDraft({ line: next.line, over: printed });
    setCaret(next.caret);
    setActive(-1);
  }

  function choose(completion: Completion): void {
    // Set here and not by the render, which would move the caret to the end.
    input.current?.setRangeText(completion.line, 0, line.length);
    input.current?.setSelectionRange(completion.caret, completion.caret);
    edit(completion);
  }

  async function submit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    setCaret(undefined);
    const { filter: parsed, mistake } = (await loadParser()).parseSearch(line, names);
    setDraft({ line, over: printed, mistake });
    if (mistake) return input.current?.setSelectionRange(mistake.start, mistake.end);
    replace(
      toParameters({ ...parsed, tz: parsed.tz ?? (parsed.from || parsed.to ? zone : undefined) }),
    );
  }

  function onKeyDown(event: KeyboardEvent<HTMLInputElement>): void {
    const chosen = completions[active];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && completions.length === 0) setCaret(event.currentTarget.selectionStart ?? 0);
    else if (step)
      setActive(
        (Math.max(active, step < 0 ? 0 : -1) + step + completions.length) % completions.length,
      );
    else if (chosen && (event.key === "Enter" || event.key === "Tab")) choose(chosen);
    else if (event.key === "Escape" && completions.length > 0) setCaret(undefined);
    else return;
    event.preventDefault();
  }

  return (
    <form role="search" onSubmit={submit} className="relative min-w-0 flex-1">
      <Search className="pointer-events-none absolute top-2.5 left-3 size-4 text-muted" />
      <input
        ref={input}
        role="combobox"
        aria-label="Search entries"
        aria-expanded={completions.length > 0}
        aria-controls={`${id}-list`}
        aria-activedescendant={completions[active] && `${id}-${active}`}
        aria-autocomplete="list"
        aria-invalid={draft?.mistake !== undefined}
        aria-describedby={draft?.mistake && `${id}-mistake`}
        autoComplete="off"
        autoCapitalize="off"
        spellCheck={false}
        enterKeyHint="search"
        placeholder="Search, or try actor: type: created:7d"
        value={line}
        onChange={({ target }) => edit({ line: target.value, caret: target.selectionStart ?? 0 })}
        onFocus={loadParser}
        onClick={({ currentTarget }) => setCaret(currentTarget.selectionStart ?? 0)}
        onBlur={() => setCaret(undefined)}
        onKeyDown={onKeyDown}
        className="h-9 input pl-9"
      />
      <ul
        id={`${id}-list`}
        role="listbox"
        aria-label="Completions"
        hidden={completions.length === 0}
        className="absolute top-10 floating w-full max-w-xl p-1"
      >
        {completions.map((completion, index) => (
          <li
            key={completion.label}
            id={`${id}-${index}`}
            role="option"
            aria-selected={index === active}
            onMouseDown={(event) => event.preventDefault()}
            onClick={() => choose(completion)}
            className="menu-item aria-selected:bg-accent-soft"
          >
            <span className="truncate font-medium">{completion.label}</span>
            <span className="ml-auto truncate text-xs text-muted">{completion.hint}</span>
          </li>
        ))}
      </ul>
      {draft?.mistake && <MistakeNote id={`${id}-mistake`} line={line} mistake={draft.mistake} />}
    </form>
  );
}
