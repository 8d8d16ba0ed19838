import type { ReactNode } from "react";
import { findOrder } from "../../../lib/find-order";
import { updateOrder } from "../../../lib/orders";
import { OrderForm } from "../../order-form";

export default async function OrderPage({ params }: PageProps<"/orders/[id]">): Promise<ReactNode> {
  const order = await findOrder((await params).id);
  return <OrderForm order={order} action={updateOrder.bind(null, order.id)} />;
}
