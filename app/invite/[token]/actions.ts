"use server";

import { z } from "zod";
import { visitorAction } from "@/lib/access/action";
import { acceptInvite } from "@/lib/access/invites";
import { passwordSchema } from "@/lib/access/passwords";
import { storableText } from "@/lib/forms/fields/field";

// The token is the permission.
export const join = visitorAction(
  z.object({
    token: z.string().max(100),
    name: storableText(200).min(1, "Enter your name."),
    password: passwordSchema,
  }),
  acceptInvite,
);
