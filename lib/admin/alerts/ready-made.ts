import type { Threshold } from "../../audit/alerts/threshold";

export interface ReadyMade extends Threshold {
  name: string;
  description: string;
  search: string;
}

const AT_ONCE = { threshold: 1, windowMinutes: 5 };

export const READY_MADE: ReadyMade[] = [
  {
    name: "Self-granted access",
    description:
      "Someone changes their own roles, teams or permissions, other than by giving one up.",
    search:
      "self:true field:role field:roles field:members field:permissions field:isAdmin field:is_admin " +
      "-action:role_removed -action:member_removed -action:deleted",
    ...AT_ONCE,
    countedBy: "actor",
  },
  {
    name: "Repeated failed sign-ins",
    description: "Five wrong tries at one account in ten minutes.",
    search: "action:login_failed",
    threshold: 5,
    windowMinutes: 10,
    countedBy: "record",
  },
  {
    name: "Mass deletion",
    description: "One actor deletes 50 records in five minutes.",
    search: "action:deleted",
    threshold: 50,
    windowMinutes: 5,
    countedBy: "actor",
  },
  {
    name: "A write from outside the application",
    description: "A database role changes a record, as from psql or a script.",
    search: "via:database -module:security.trail",
    ...AT_ONCE,
    countedBy: "actor",
  },
  {
    name: "A gap in capture",
    description:
      "Changes may have been missed: a trigger was off, a table emptied, or a backup restored.",
    search:
      "event:capture.repaired event:capture.database_restored event:table.truncated -via:external",
    ...AT_ONCE,
    countedBy: "all",
  },
  {
    name: "A failed check",
    description: "The server's own check finds that the log was altered.",
    search: "event:audit_log.check_failed module:security.trail",
    ...AT_ONCE,
    countedBy: "all",
  },
];
