import { ActivityPanel } from "@trailbook/react";
import type { ReactNode } from "react";

export default async function ActivityPage({
  params,
}: PageProps<"/orders/[id]/activity">): Promise<ReactNode> {
  const { id } = await params;
  return <ActivityPanel resourceType="Order" resourceId={id} />;
}
