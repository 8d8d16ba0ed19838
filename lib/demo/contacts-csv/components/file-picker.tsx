import { FileUp } from "lucide-react";
import type { ReactNode } from "react";
import { LIMITS } from "../limits";
import { buttonClass } from "../../../../packages/react/src/ui/button";

interface FilePickerProps {
  fileName: string | undefined;
  disabled: boolean;
  onChoose(file: File): void;
}

/** The input covers the whole box, so a file can also be dropped on it. */
export function FilePicker({ fileName, disabled, onChoose }: FilePickerProps): ReactNode {
  return (
    <div className="relative flex flex-wrap items-center gap-3 rounded-lg border border-dashed border-line-strong p-4 outline-accent-ink hover:bg-canvas has-focus-visible:outline-2 has-disabled:opacity-60">
      <FileUp className="size-5 shrink-0 text-muted" />
      <div className="min-w-0 flex-1 basis-48">
        <p className="font-medium wrap-anywhere">{fileName ?? "Drop a CSV file here"}</p>
        <p className="text-muted">Up to {LIMITS}.</p>
      </div>
      <span className={buttonClass(fileName ? "secondary" : "primary")}>
        {fileName ? "Choose another" : "Choose a file"}
      </span>
      <input
        type="file"
        aria-label="CSV file"
        accept=".csv,.tsv,.txt,text/csv"
        disabled={disabled}
        className="absolute inset-0 size-full cursor-pointer opacity-0"
        onChange={({ target }) => {
          const [file] = target.files ?? [];
          if (file) onChoose(file);
          // Otherwise choosing the same file again, once mended, would be no change.
          target.value = "";
        }}
      />
    </div>
  );
}
