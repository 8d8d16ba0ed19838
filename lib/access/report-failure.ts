import { troubleMessage, troubleOf } from "../db/trouble";
import { log } from "../log/log";

/** Logs an error that nothing expected. If the database gave no answer, returns what to tell the user. */
export function reportFailure(error: unknown): string | undefined {
  const trouble = troubleOf(error);
  log[trouble ? "warn" : "error"]({ error, trouble }, "A request failed");
  return trouble && troubleMessage(trouble);
}
