import { defineResource as defineWith } from "../../forms/resource";
import { demoPolicies } from "../policies";

export const defineResource: typeof defineWith = (declaration) =>
  defineWith(declaration, demoPolicies);
