import type { Metadata } from "next";
import type { ReactNode } from "react";
import { resourceAt } from "@/lib/admin/registry";

export async function generateMetadata({ params }: LayoutProps<"/[resource]">): Promise<Metadata> {
  return { title: resourceAt((await params).resource)?.plural ?? "Not found" };
}

export default function ResourceLayout({ children }: LayoutProps<"/[resource]">): ReactNode {
  return children;
}
