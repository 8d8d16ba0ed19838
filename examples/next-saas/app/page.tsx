import Link from "next/link";
import type { ReactNode } from "react";
import { requireUser } from "../lib/auth";
import { db } from "../lib/db";
import { createOrder } from "../lib/orders";
import { OrderForm } from "./order-form";

export default async function OrdersPage(): Promise<ReactNode> {
  const { companyId } = await requireUser();
  const orders = await db.order.findMany({ where: { companyId }, orderBy: { id: "desc" } });
  return (
    <>
      <h1>Orders</h1>
      <OrderForm action={createOrder} />
      <ul className="orders">
        {orders.map(({ id, name, quantity }) => (
          <li key={id}>
            <Link href={`/orders/${id}`}>{name}</Link> × {quantity}
          </li>
        ))}
      </ul>
    </>
  );
}
