import { Bot, CircleHelp, Database, KeyRound, Plug } from "lucide-react";
import type { ReactNode } from "react";
import type { Entry } from "../types";
import { Avatar } from "../ui/avatar";

const KINDS: Record<Entry["actor_type"], { label?: string; icon?: ReactNode }> = {
  user: {},
  api_key: { label: "With an API key", icon: <KeyRound /> },
  system: { label: "System", icon: <Bot /> },
  database: { label: "Database role", icon: <Database /> },
  external: { label: "Reported by a service", icon: <Plug /> },
  unknown: { label: "Through the application", icon: <CircleHelp /> },
};

export function ActorAvatar({ entry }: { entry: Entry }): ReactNode {
  return <Avatar name={entry.user_name ?? "?"} icon={KINDS[entry.actor_type].icon} />;
}

export function Actor({ entry }: { entry: Entry }): ReactNode {
  return (
    <div className="flex min-w-0 items-center gap-2">
      <ActorAvatar entry={entry} />
      <div className="min-w-0">
        <div className="truncate font-medium">{entry.user_name ?? entry.user_id ?? "Unknown"}</div>
        <div className="truncate text-xs text-muted">
          {entry.impersonator_name
            ? `Really ${entry.impersonator_name}`
            : (KINDS[entry.actor_type].label ?? entry.user_email)}
        </div>
      </div>
    </div>
  );
}
