"use server";

import { revalidatePath } from "next/cache";
import { redirect } from "next/navigation";
import { requireUser } from "./auth";
import { db } from "./db";

// Nothing here is about auditing.

function fieldsOf(form: FormData): { name: string; quantity: number } {
  return { name: String(form.get("name")), quantity: Number(form.get("quantity")) };
}

export async function createOrder(form: FormData): Promise<void> {
  const { companyId } = await requireUser();
  await db.order.create({ data: { ...fieldsOf(form), companyId } });
  revalidatePath("/");
}

export async function updateOrder(id: number, form: FormData): Promise<void> {
  const { companyId } = await requireUser();
  await db.order.update({ where: { id, companyId }, data: fieldsOf(form) });
  revalidatePath("/", "layout");
  redirect(`/orders/${id}/activity`);
}
