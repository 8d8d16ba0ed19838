import { refuseWrites, unavailableResponse } from "@/lib/access/api-route";
import { runtime } from "@/lib/db/runtime";
import { troubleOf, TROUBLES } from "@/lib/db/trouble";

export async function GET(): Promise<Response> {
  try {
    // A server whose trail has moved to a store finds no such table.
    await runtime().pool.query("select 'trailbook.organizations'::regclass");
    return Response.json({ status: "ok" });
  } catch (error) {
    return unavailableResponse(`${TROUBLES[troubleOf(error) ?? "database_away"].title}.`);
  }
}

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
