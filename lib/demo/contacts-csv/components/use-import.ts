import { useState } from "react";
import { MAX_BYTES, TOO_LARGE } from "../limits";
import type { ImportPreview, ImportResult } from "../report";
import { withQuery } from "../../../../packages/react/src/client/with-query";

const IMPORT_PATH = "/api/contacts/import";
const NO_PREVIEW = "The file could not be sent. Check your connection and choose it again.";
const NO_RESULT =
  "The server did not answer, and the import may still finish. Check again in a minute.";

interface ImportState {
  file?: File;
  busyWith?: "reading" | "importing";
  preview?: ImportPreview;
  result?: ImportResult;
  error?: string;
}

interface ImportControls extends ImportState {
  choose(file: File): Promise<void>;
  confirm(): Promise<void>;
}

async function send<Body>(
  path: string,
  file: File,
  ifSilent: string,
): Promise<{ body?: Body; error?: string }> {
  const request = { method: "POST", headers: { "Content-Type": "text/csv" }, body: file };
  const response = await fetch(path, request).catch(() => undefined);
  const body = (await response?.json().catch(() => undefined)) as
    (Body & { error?: string }) | undefined;
  return response?.ok && body ? { body } : { error: body?.error ?? ifSilent };
}

/** The file is sent twice, so the server keeps nothing between the preview and the import. */
export function useImport(): ImportControls {
  const [state, setState] = useState<ImportState>({});
  return {
    ...state,
    async choose(file) {
      if (file.size > MAX_BYTES) return setState({ file, error: TOO_LARGE });
      setState({ file, busyWith: "reading" });
      const { body, error } = await send<ImportPreview>(`${IMPORT_PATH}/preview`, file, NO_PREVIEW);
      setState({ file, preview: body, error });
    },
    async confirm() {
      const { file, preview } = state;
      if (!file || !preview) return;
      setState({ file, preview, busyWith: "importing" });
      const path = withQuery(IMPORT_PATH, { name: file.name, fingerprint: preview.fingerprint });
      const { body, error } = await send<ImportResult>(path, file, NO_RESULT);
      setState(body ? { file, result: body } : { file, preview, error });
    },
  };
}
