import { runtime } from "../db/runtime";
import { Refusal } from "./refusal";

export const PASSWORDS_ARE_OFF = "Passwords are turned off here. Use single sign-on.";

export function demandPasswordsOn(): void {
  if (!runtime().options.allowsPasswords) throw new Refusal(PASSWORDS_ARE_OFF, 403);
}
