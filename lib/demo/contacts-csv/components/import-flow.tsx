"use client";

import Link from "next/link";
import type { ReactNode } from "react";
import { countOf } from "../../../audit/describe/words";
import type { ImportPreview } from "../report";
import { FEED_PATH } from "../../../../components/audit/paths";
import { Button, buttonClass } from "../../../../packages/react/src/ui/button";
import { Problem } from "../../../../packages/react/src/ui/problem";
import { useIsHydrated } from "../../../../components/ui/use-is-hydrated";
import { EncodingPicker } from "./encoding-picker";
import { FilePicker } from "./file-picker";
import { ProblemRows, SampleRows } from "./preview-rows";
import { ColumnNames, Counts, Facts, HowItWasRead } from "./preview-summary";
import { useImport } from "./use-import";
import { withQuery } from "../../../../packages/react/src/client/with-query";

const PROGRESS = {
  reading: "Reading the file…",
  importing: "Importing. A large file can take a minute or two.",
};

function Guide({ columns }: { columns: string[] }): ReactNode {
  return (
    <Facts
      facts={{
        Columns: <ColumnNames names={["Id", ...columns]} />,
        Matching:
          "A row updates the contact with its id, or else its email. Any other row is a new contact, and needs a name.",
        "Empty cells":
          "An empty cell clears the value, except for Status and Subscribed. Leave a column out to keep its values.",
      }}
    />
  );
}

function Preview({ preview }: { preview: ImportPreview }): ReactNode {
  const { notices, problems, problemCount, counts, samples } = preview;
  return (
    <>
      <HowItWasRead preview={preview} />
      {notices.map((notice) => (
        <p key={notice} className="rounded-md bg-subtle px-3 py-2">
          {notice}
        </p>
      ))}
      {problemCount > 0 ? (
        <>
          <Problem>
            This file has {countOf(problemCount, "problem")}, so nothing can be imported. Correct it
            and choose it again.
          </Problem>
          <ProblemRows problems={problems} total={problemCount} />
        </>
      ) : (
        <>
          <Counts counts={counts} />
          {samples.length > 0 ? (
            <SampleRows samples={samples} total={counts.created + counts.changed} />
          ) : (
            <p>There is nothing to import: this file adds and changes no contacts.</p>
          )}
        </>
      )}
    </>
  );
}

export function ImportFlow({
  columns,
  readsTrail,
}: {
  columns: string[];
  readsTrail: boolean;
}): ReactNode {
  const { file, encoding, busyWith, preview, result, error, choose, confirm } = useImport();
  const isBusy = !useIsHydrated() || busyWith !== undefined;
  const pending = preview?.problemCount === 0 ? preview.counts.created + preview.counts.changed : 0;
  return (
    <div className="space-y-5">
      <FilePicker fileName={file?.name} disabled={isBusy} onChoose={choose} />
      {file && preview && preview.encodings.length > 0 && (
        <EncodingPicker
          choices={preview.encodings}
          value={encoding ?? preview.encoding}
          disabled={busyWith === "importing"}
          onChoose={(name) => choose(file, name)}
        />
      )}
      {preview && <Preview preview={preview} />}
      {error && <Problem>{error}</Problem>}
      {!preview && !result && !busyWith && <Guide columns={columns} />}
      {result && <Counts counts={result} />}
      <div className="flex flex-wrap items-center justify-end gap-2">
        <p role="status" className="mr-auto">
          {busyWith && PROGRESS[busyWith]}
          {result && `Imported ${countOf(result.created + result.changed, "contact")}.`}
        </p>
        {file && preview && error && (
          <Button onClick={() => choose(file, encoding)}>Check again</Button>
        )}
        {pending > 0 && !error && (
          <Button variant="primary" disabled={isBusy} onClick={confirm}>
            Import {countOf(pending, "contact")}
          </Button>
        )}
        {result?.requestId && readsTrail && (
          <Link
            href={withQuery(FEED_PATH, { request_id: result.requestId })}
            prefetch={false}
            className={buttonClass()}
          >
            View in the audit log
          </Link>
        )}
        {result && (
          <Link href="/contacts" prefetch={false} className={buttonClass("primary")}>
            View contacts
          </Link>
        )}
      </div>
    </div>
  );
}
