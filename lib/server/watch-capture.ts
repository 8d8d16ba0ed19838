import { inCaptureTransaction } from "../audit/capture/capture-transaction";
import { mendCapture } from "../audit/capture/check-capture";
import { grantAppRights } from "../db/app-role";
import { withConnection } from "../db/connect";
import { runtime } from "../db/runtime";
import { log } from "../log/log";

const GRANT_PATIENCE_MS = 10_000;

/** Returns the job that checks and mends capture. It says once what it cannot mend. */
export function watchingCapture(ownerUrl: string): () => Promise<void> {
  let reported: string[] = [];
  return function watchCapture() {
    return withConnection(ownerUrl, async (owner) => {
      const { faults, problems } = await mendCapture(owner);
      for (const fault of faults)
        log.warn({ fault }, "Capture was restored, but changes may have been missed");
      for (const problem of problems.filter((text) => !reported.includes(text)))
        log.error({ problem }, "Capture is not whole");
      reported = problems;
      if (faults.length === 0) return;
      // A function that was made again has lost its grants.
      const { rows } = await runtime().pool.query<{ role: string }>(
        "select session_user::text as role",
      );
      await inCaptureTransaction(owner, GRANT_PATIENCE_MS, () =>
        grantAppRights(owner, rows[0]?.role ?? ""),
      );
    });
  };
}
