import { getServerSession, type AuthOptions } from "next-auth";
import Credentials from "next-auth/providers/credentials";
import { redirect } from "next/navigation";
import type { User } from "../generated/client";
import { prisma } from "./prisma";

export const authOptions: AuthOptions = {
  providers: [
    // An example needs no passwords. Put your own provider here.
    Credentials({
      name: "email",
      credentials: { email: { label: "Email", placeholder: "ann@acme.example" } },
      async authorize(given) {
        const user = await prisma.user.findUnique({ where: { email: given?.email ?? "" } });
        return user && { id: String(user.id), email: user.email };
      },
    }),
  ],
};

export async function currentUser(): Promise<User | null> {
  const email = (await getServerSession(authOptions))?.user?.email;
  return email ? prisma.user.findUnique({ where: { email } }) : null;
}

export async function requireUser(): Promise<User> {
  return (await currentUser()) ?? redirect("/api/auth/signin");
}
