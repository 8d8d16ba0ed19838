export { ActivityPanel, type ActivityPanelProps } from "./activity-panel";
export { AuditFeed, type AuditFeedProps } from "./audit-feed";
export { useActivity, useAuditFeed, useEntry } from "./hooks";
export { TrailbookProvider, type TrailbookProviderProps } from "./provider";
export type { Activity, Answer, Change, Entry, Feed, Json, Labels, RecordRef } from "./types";
