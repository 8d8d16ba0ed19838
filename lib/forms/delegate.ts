import type { Prisma } from "../db/generated/client";
import { db } from "../db/runtime";
import type { Row } from "./fields/field";

export type ModelName = Prisma.ModelName;

/** The methods that all models share. Declarations are checked against their model instead. */
export interface Delegate {
  findMany(args: object): Promise<Row[]>;
  findUnique(args: object): Promise<Row | null>;
  count(args: object): Promise<number>;
  create(args: object): Promise<Row>;
  update(args: object): Promise<Row>;
  delete(args: object): Promise<Row>;
}

export function delegateOf(model: ModelName, client: object = db): Delegate {
  return Reflect.get(client, model.charAt(0).toLowerCase() + model.slice(1)) as Delegate;
}
