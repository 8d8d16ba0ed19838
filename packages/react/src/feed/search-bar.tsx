"use client";

import { useCombobox, type UseComboboxProps } from "downshift";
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
import type { Mistake } from "../../../../lib/audit/read/search-syntax/parse-search";
import type { Names } from "../../../../lib/audit/read/search-syntax/qualifiers";
import { useTrail } from "../trail";
import { isTyping } from "../ui/is-typing";
import { useZone } from "../ui/time";
import { useFilter } from "./filter-state";
import { useCompletions, type Completion } from "./use-completions";

/** Reading a line takes the filter's schema, which is too heavy for a host's bundle. */
export interface SearchReader {
  read(line: string): Promise<{ query?: string; mistake?: Mistake }>;
  /** Called when a search is likely to come. */
  prepare?(): void;
}

const { InputBlur, InputClick, InputKeyDownEnter, ItemClick, ItemMouseMove, MenuMouseLeave } =
  useCombobox.stateChangeTypes;

/** Where a line of several terms differs from downshift's box for one choice. */
const stateReducer: UseComboboxProps<Completion>["stateReducer"] = (state, { type, changes }) => {
  // A pointer that rests on the list must not turn Enter from searching into choosing.
  if (type === ItemMouseMove || type === MenuMouseLeave) return state;
  // After a choice or a click in the line, there is more to complete.
  if (type === ItemClick || type === InputKeyDownEnter || type === InputClick)
    return { ...changes, isOpen: true, highlightedIndex: -1 };
  // Leaving the line chooses nothing.
  return type === InputBlur ? { ...changes, selectedItem: null } : changes;
};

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
export function SearchBar({
  printed,
  names,
  reader,
}: {
  printed: string;
  names: Names;
  reader: SearchReader;
}): ReactNode {
  const { apiQuery, go, levelQuery, hasTenants } = useFilter();
  const isOwnPage = useTrail().pages !== undefined;
  const zone = useZone();
  const mistakeId = useId();
  const input = useRef<HTMLInputElement>(null);
  const [draft, setDraft] = useState<{ line: string; over: string; mistake?: Mistake }>();
  if (draft && draft.over !== printed) setDraft(undefined);
  const [caret, setCaret] = useState(0);
  const line = draft?.line ?? printed;
  const organizations = apiQuery()
    .getAll("organization_id")
    .map((value) => `organization_id=${encodeURIComponent(value)}`);
  const completions = useCompletions(
    line,
    caret,
    names,
    [levelQuery, ...organizations].filter(Boolean).join("&"),
    hasTenants,
  );
  const combobox = useCombobox({
    items: completions,
    selectedItem: null,
    stateReducer,
    onSelectedItemChange: ({ selectedItem }) => selectedItem && choose(selectedItem),
  });
  const shown = combobox.isOpen ? completions : [];

  useEffect(() => {
    // A host's page has shortcuts of its own.
    if (!isOwnPage) return;
    const focusOnSlash = (event: globalThis.KeyboardEvent): void => {
      if (event.key !== "/" || isTyping(event) || document.querySelector("[role=dialog]")) return;
      event.preventDefault();
      input.current?.focus();
    };
    addEventListener("keydown", focusOnSlash);
    return () => removeEventListener("keydown", focusOnSlash);
  }, [isOwnPage]);

  function edit(next: Pick<Completion, "line" | "caret">): void {
    setDraft({ line: next.line, over: printed });
    setCaret(next.caret);
  }

  function choose(completion: Completion): void {
    // Set here and not by the render, which would move the caret to the end.
    input.current?.setRangeText(completion.line, 0, line.length);
    input.current?.setSelectionRange(completion.caret, completion.caret);
    edit(completion);
  }

  async function submit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    combobox.closeMenu();
    const { query, mistake } = await reader.read(line).catch(({ message }: Error) => ({
      query: undefined,
      mistake: { start: line.length, end: line.length, message },
    }));
    setDraft({ line, over: printed, mistake });
    if (mistake) return input.current?.setSelectionRange(mistake.start, mistake.end);
    const filter = new URLSearchParams(query);
    if (!filter.has("tz") && (filter.has("from") || filter.has("to"))) filter.set("tz", zone);
    go(filter);
  }

  function onKeyDown(event: KeyboardEvent<HTMLInputElement>): void {
    const { key, currentTarget, nativeEvent } = event;
    const highlighted = shown[combobox.highlightedIndex];
    if (!combobox.isOpen) setCaret(currentTarget.selectionStart ?? 0);
    if (key === "Tab" && highlighted) {
      // Tab completes and stays in the line, as in a shell.
      event.preventDefault();
      choose(highlighted);
      combobox.setHighlightedIndex(-1);
    }
    // These are left to the browser, to move the caret and to submit the form.
    if (key === "Home" || key === "End" || (key === "Enter" && !highlighted))
      Object.assign(nativeEvent, { preventDownshiftDefault: true });
  }

  return (
    <form role="search" onSubmit={submit} className="relative min-w-0 flex-1">
      <Search className="pointer-events-none absolute top-2.5 left-3 size-4 text-muted" />
      {/* eslint-disable-next-line jsx-a11y/role-supports-aria-props -- downshift gives it its role */}
      <input
        // eslint-disable-next-line react-hooks/refs -- downshift only passes the ref on
        {...combobox.getInputProps({
          ref: input,
          value: line,
          "aria-label": "Search entries",
          onChange: ({ currentTarget: { value, selectionStart } }) =>
            edit({ line: value, caret: selectionStart ?? 0 }),
          onClick: ({ currentTarget }) => setCaret(currentTarget.selectionStart ?? 0),
          onKeyDown,
        })}
        aria-expanded={shown.length > 0}
        aria-invalid={draft?.mistake !== undefined}
        aria-describedby={draft?.mistake && mistakeId}
        autoCapitalize="off"
        spellCheck={false}
        enterKeyHint="search"
        placeholder="Search, or try actor: type: created:7d"
        onFocus={reader.prepare}
        className="h-9 input pl-9"
      />
      <ul
        {...combobox.getMenuProps({ "aria-label": "Completions" })}
        hidden={shown.length === 0}
        className="absolute top-10 floating w-full max-w-xl p-1"
      >
        {shown.map((completion, index) => (
          <li
            key={completion.line}
            {...combobox.getItemProps({ item: completion, index })}
            className="menu-item aria-selected:bg-accent-soft"
          >
            <span className="truncate font-medium">{completion.label}</span>
            <span className="ml-auto truncate text-xs text-muted">{completion.hint}</span>
          </li>
        ))}
      </ul>
      {draft?.mistake && <MistakeNote id={mistakeId} line={line} mistake={draft.mistake} />}
    </form>
  );
}
