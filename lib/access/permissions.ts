import type { DataExtension } from "../db/extension";

export const RECORD_VERBS = ["read", "write", "delete"] as const;

/** What can be allowed, by subject. Nothing here writes, edits or deletes an entry of the trail. */
const OWN_PERMISSIONS = {
  audit_logs: ["read"],
  users: RECORD_VERBS,
  roles: RECORD_VERBS,
  teams: RECORD_VERBS,
  workspaces: RECORD_VERBS,
  api_keys: RECORD_VERBS,
  organization: ["read", "write"],
  log_streams: RECORD_VERBS,
  alerts: RECORD_VERBS,
  retention: ["write", "run"],
  legal_holds: ["write"],
  events: ["send"],
  application: ["undo"],
} as const;

/** An extension adds its subjects to this, so that its permissions are checked by the compiler too. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface ExtensionPermissions {}

type Matrix = typeof OWN_PERMISSIONS & ExtensionPermissions;
export type Subject = keyof Matrix;
export type Permission = { [Name in Subject]: `${Name}:${Matrix[Name][number]}` }[Subject];

type Verbs = DataExtension["permissions"];

/** In the order of a role's form: the trail, the extensions' subjects, then the settings. */
export function permissionMatrixWith(extensions: Pick<DataExtension, "permissions">[]): Verbs {
  const added = extensions.map(({ permissions }) => permissions);
  return Object.assign({ audit_logs: [] }, ...added, OWN_PERMISSIONS);
}

export function listPermissions(matrix: Verbs): Permission[] {
  return Object.entries(matrix).flatMap(([subject, verbs]) =>
    verbs.map((verb) => `${subject}:${verb}` as Permission),
  );
}

export function permissionsWith(extensions: Pick<DataExtension, "permissions">[]): Permission[] {
  return listPermissions(permissionMatrixWith(extensions));
}

/** What an API key can be allowed. */
export const KEY_SCOPES = {
  "audit_logs:read": "Read the trail",
  "retention:run": "Run cleanup",
  "events:send": "Send events",
} satisfies Partial<Record<Permission, string>>;

/** Every organization has this role. It holds every permission and cannot be changed. */
export const ADMIN_ROLE = "admin";
