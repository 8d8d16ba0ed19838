import { redirect } from "next/navigation";

/** The trail's other settings are under this path, so people look for the alerts here too. */
export default function AlertSettingsPage(): never {
  redirect("/alerts");
}
