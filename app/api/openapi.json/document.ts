import { z } from "zod";
import { activeExtensions } from "@/lib/admin/active-extensions";
import manifest from "@/package.json";
import { parametersOf } from "./parameters";
import { COMMON_ERRORS, ERRORS, ROUTES, type Route } from "./routes";
import { SCHEMAS, type SchemaName } from "./schemas";

const SECURITY_SCHEMES = {
  bearer: { type: "http", scheme: "bearer", description: "An API key or a viewer token" },
  apiKey: { type: "apiKey", in: "header", name: "X-API-Key" },
  auth: { type: "apiKey", in: "header", name: "auth" },
};

/** Where zod puts recursive schemas. The only one is z.json(), which is to say any value. */
const RECURSIVE = "__shared";

const pointer = (name: string): string => `#/components/schemas/${name}`;
const json = (name: SchemaName): object => ({
  "application/json": { schema: { $ref: pointer(name) } },
});

function componentSchemas(): object {
  const registry = z.registry<{ id: string }>();
  for (const [id, schema] of Object.entries(SCHEMAS)) registry.add(schema, { id });
  return { ...z.toJSONSchema(registry, { uri: pointer }).schemas, [RECURSIVE]: undefined };
}

function responsesOf({ returns, summary, isPublic, errors = [] }: Route): object {
  const failures = [...(isPublic ? [] : COMMON_ERRORS), ...errors].map((status) => [
    status,
    { description: ERRORS[status], content: json("Error") },
  ]);
  if (!returns) return Object.fromEntries(failures);
  const content =
    "json" in returns
      ? json(returns.json)
      : Object.fromEntries(returns.files.map((type) => [type.split(";")[0], {}]));
  return {
    [returns.status ?? 200]: { description: summary, content },
    ...Object.fromEntries(failures),
  };
}

function operationOf(route: Route): object {
  return {
    operationId: route.id,
    summary: route.summary,
    description: route.description,
    security: route.isPublic ? [] : undefined,
    parameters: parametersOf(route),
    requestBody: route.body && { required: true, content: json(route.body) },
    responses: responsesOf(route),
  };
}

/** Drops what zod writes for a schema that stands alone, and formats that only zod knows. */
function embedded(key: string, value: unknown): unknown {
  const isDropped =
    ["$schema", "$id"].includes(key) ||
    (key === "$ref" && String(value).includes(RECURSIVE)) ||
    (key === "format" && value === "includes");
  return isDropped ? undefined : value;
}

export function openApiDocument(): object {
  const paths: Record<string, object> = {};
  for (const route of [...ROUTES, ...activeExtensions().flatMap<Route>(({ routes }) => routes)])
    paths[route.path] = { ...paths[route.path], [route.method ?? "get"]: operationOf(route) };
  const document = {
    openapi: "3.1.0",
    info: {
      title: "Trailbook",
      version: manifest.version,
      description:
        'Filters combine with "and", and repeating one means "any of". ' +
        "A signed-in browser's cookie works in place of a key.",
      license: { name: manifest.license, identifier: manifest.license },
    },
    servers: [{ url: "/" }],
    security: Object.keys(SECURITY_SCHEMES).map((name) => ({ [name]: [] })),
    paths,
    components: { securitySchemes: SECURITY_SCHEMES, schemas: componentSchemas() },
  };
  return JSON.parse(JSON.stringify(document, embedded)) as object;
}
