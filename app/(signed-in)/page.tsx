import { redirect } from "next/navigation";
import { destinationsOf } from "@/components/shell/navigation";
import { signedInViewer } from "@/lib/access/current-viewer";

export default async function HomePage(): Promise<never> {
  const [first] = await destinationsOf(await signedInViewer());
  redirect(first?.href ?? "/account");
}
