import { format } from "node:util";
import { reportFailure } from "../access/report-failure";
import { log } from "../log/log";

/** Next prints a page's errors itself, in full and with no request id, and has no setting against it. */
export function captureConsole(): void {
  for (const level of ["error", "warn"] as const) {
    console[level] = (...parts: unknown[]) => {
      const error = parts.find((part) => part instanceof Error);
      if (error) reportFailure(error);
      else log[level](format(...parts));
    };
  }
}
