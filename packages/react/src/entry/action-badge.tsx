import {
  CircleDot,
  Download,
  Link2,
  LogIn,
  LogOut,
  Minus,
  Pencil,
  Plus,
  ShieldAlert,
} from "lucide-react";
import type { ReactNode } from "react";
import { toLabel } from "../../../../lib/audit/describe/words";
import type { Entry } from "../types";
import { Badge } from "../ui/badge";

const ICONS = new Map([
  ["insert", <Plus key="" className="text-added!" />],
  ["delete", <Minus key="" className="text-removed!" />],
  ["update", <Pencil key="" />],
  ["link", <Link2 key="" />],
  ["deleted", <Minus key="" className="text-removed!" />],
  ["login", <LogIn key="" />],
  ["logout", <LogOut key="" />],
  ["login_failed", <ShieldAlert key="" className="text-problem!" />],
  ["access_denied", <ShieldAlert key="" className="text-problem!" />],
  ["exported", <Download key="" />],
]);

export function ActionBadge({ entry }: { entry: Entry }): ReactNode {
  return (
    <Badge title={toLabel(entry.action)}>
      {ICONS.get(entry.action) ?? ICONS.get(entry.operation ?? "") ?? <CircleDot />}
      <span className="truncate">{toLabel(entry.action)}</span>
    </Badge>
  );
}
