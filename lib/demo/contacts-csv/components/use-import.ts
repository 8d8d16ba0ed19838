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
  /** Given once the user has chosen one. */
  encoding?: string;
  busyWith?: "reading" | "importing";
  preview?: ImportPreview;
  result?: ImportResult;
  error?: string;
}

interface ImportControls extends ImportState {
  choose(file: File, encoding?: string): Promise<void>;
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
    async choose(file, encoding) {
      if (file.size > MAX_BYTES) return setState({ file, error: TOO_LARGE });
      // The preview stays while it is read another way, so that the list of encodings keeps the focus.
      const shown = encoding ? state.preview : undefined;
      setState({ file, encoding, preview: shown, busyWith: "reading" });
      const path = withQuery(`${IMPORT_PATH}/preview`, encoding ? { encoding } : {});
      const { body, error } = await send<ImportPreview>(path, file, NO_PREVIEW);
      setState((now) =>
        now.file === file && now.encoding === encoding
          ? { file, encoding, preview: body ?? shown, error }
          : now,
      );
    },
    async confirm() {
      const { file, encoding, preview } = state;
      if (!file || !preview) return;
      setState({ file, encoding, preview, busyWith: "importing" });
      const path = withQuery(IMPORT_PATH, {
        name: file.name,
        fingerprint: preview.fingerprint,
        ...(encoding && { encoding }),
      });
      const { body, error } = await send<ImportResult>(path, file, NO_RESULT);
      setState(body ? { file, result: body } : { file, encoding, preview, error });
    },
  };
}
