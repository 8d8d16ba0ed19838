import { notFound } from "next/navigation";
import type { Order } from "../generated/client";
import { requireUser } from "./auth";
import { db } from "./db";

export async function findOrder(id: string): Promise<Order> {
  const { companyId } = await requireUser();
  if (!/^\d{1,9}$/.test(id)) notFound();
  return (await db.order.findUnique({ where: { id: Number(id), companyId } })) ?? notFound();
}
