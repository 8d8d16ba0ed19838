import Link from "next/link";
import type { ReactNode } from "react";
import { findOrder } from "../../../lib/find-order";

export default async function OrderLayout({
  params,
  children,
}: LayoutProps<"/orders/[id]">): Promise<ReactNode> {
  const { id, name } = await findOrder((await params).id);
  return (
    <>
      <h1>{name}</h1>
      <nav aria-label="Order">
        <Link href={`/orders/${id}`}>Details</Link>
        <Link href={`/orders/${id}/activity`}>Activity</Link>
      </nav>
      {children}
    </>
  );
}
