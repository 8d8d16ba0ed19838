import { cookies } from "next/headers";
import { isTimeZone } from "@/lib/audit/read/filter/time-range";
import { preferenceCookie, type Preference } from "./preferences";

export async function readPreference(name: Preference): Promise<string | undefined> {
  return (await cookies()).get(preferenceCookie(name))?.value;
}

export async function viewerZone(): Promise<string> {
  const zone = await readPreference("zone");
  return zone && isTimeZone(zone) ? zone : "UTC";
}
