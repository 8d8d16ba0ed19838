import type { Policies } from "../../../../packages/prisma/src/policy";
import type { Prisma } from "./generated/client";

export const policies = {
  Person: { type: "person", module: "people", name: "name" },
  Project: {
    type: "project",
    module: "work.projects",
    name: "name",
    ignored: ["syncCount"],
    secret: ["doorCode"],
    bulky: ["document"],
    flattened: { reply: "body" },
  },
  Task: {
    type: "task",
    module: "work.tasks",
    name: "title",
    parents: { projectId: "Project" },
    references: { assigneeId: "Person" },
  },
  Comment: { type: "comment", module: "work.tasks", parents: { taskId: "Task" } },
  Member: {
    list: "members",
    owner: ["projectId", "Project"],
    item: ["personId", "Person"],
    actions: { added: "member_added", removed: "member_removed", both: "members_updated" },
  },
  Stock: { type: "stock", module: "stock", tenant: "tenant" },
  Counter: { unaudited: "Not a record." },
} as const satisfies Policies<Prisma.TypeMap>;
