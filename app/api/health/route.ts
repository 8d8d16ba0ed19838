import { refuseWrites, unavailableResponse } from "@/lib/access/api-route";
import { runtime } from "@/lib/db/runtime";
import { troubleOf, TROUBLES } from "@/lib/db/trouble";

export async function GET(): Promise<Response> {
  try {
    await runtime().pool.query("select");
    return Response.json({ status: "ok" });
  } catch (error) {
    return unavailableResponse(`${TROUBLES[troubleOf(error) ?? "database_away"].title}.`);
  }
}

export const { POST, PUT, PATCH, DELETE } = refuseWrites();
