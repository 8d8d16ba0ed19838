import { runtime } from "../db/runtime";
import { EXTENSIONS } from "../extensions";
import type { Extension } from "./extension";

/** By name, because the pages are bundled apart from the command that chose them. */
export function isActive({ name }: Extension): boolean {
  return runtime().options.extensions.some((active) => active.name === name);
}

/** Those that are in use on this process's database. */
export function activeExtensions(): Extension[] {
  return EXTENSIONS.filter(isActive);
}
