import { createApiKey } from "@/lib/access/api-keys";
import { addOperator } from "@/lib/access/testing/operator";
import { actAs } from "@/lib/access/viewer";
import { applyConfig } from "@/lib/audit/capture/apply-config";
import { createHost } from "@/lib/audit/capture/testing/host";
import { Sealer } from "@/lib/audit/integrity/sealer";
import { withConnection } from "@/lib/db/connect";
import { runtime } from "@/lib/db/runtime";
import { Trailbook } from "@/packages/prisma/src";

const ROUTES = import.meta.glob("../../**/route.ts");

/** Answers as the server would, without one. */
export async function serve(url, init = {}) {
  const request = new Request(new URL(url, "http://localhost"), init);
  const { pathname } = new URL(request.url);
  const [id] = /[\w-]{36}/.exec(pathname) ?? [];
  const folder = pathname.replace("/api/viewer-tokens", "..").replace("/api", "../..");
  const route = await ROUTES[`${id ? folder.replace(id, "[id]") : folder}/route.ts`]();
  return route[request.method](request, { params: Promise.resolve({ id }) });
}

export const call = (token, url, body, method = body ? "POST" : "GET") =>
  serve(url, { method, headers: { Authorization: `Bearer ${token}` }, body: JSON.stringify(body) });

export const keyOf = (viewer) =>
  actAs(viewer, () =>
    createApiKey(
      { id: viewer.userId, organizationId: viewer.actor.organizationId },
      crypto.randomUUID(),
    ),
  );

/** The tenants 7 and 8. Their `risks` are internal, and everything about one has "Shady" in it. */
export async function createApplication() {
  const host = await createHost();
  const { owner, sql, ownerUrl } = host;
  await sql(`create table companies (id text primary key, name text);
    create table risks (id text primary key, company_id text references companies, name text);
    create table orders (id text primary key, company_id text references companies, name text, risk_id text references risks);
    create table lines (id text primary key, order_id text references orders, name text);
    create table order_risks (order_id text references orders, risk_id text references risks, primary key (order_id, risk_id))`);
  const { operator, home } = await addOperator(owner, "Olga");
  const apply = (config) => withConnection(ownerUrl, (client) => applyConfig(client, { config }));
  const { config } = await apply({ tenant: "companies", tables: {} });
  config.tables.risks.internal = true;
  config.tables.order_risks = {
    list: "flags",
    owner: ["order_id", "orders"],
    item: ["risk_id", "risks"],
  };
  await apply(config);
  for (const statement of [
    "insert into companies values ('7', 'Initech'), ('8', 'Hooli')",
    "insert into risks values ('r1', '7', 'Shady dealer')",
    "insert into orders values ('o1', '7', 'Staplers', 'r1'), ('o2', '7', 'Paper', null), ('o8', '8', 'Servers', null)",
    "insert into lines values ('l1', 'o1', 'Red one')",
    "insert into order_risks values ('o1', 'r1')",
  ])
    await sql(statement);
  const key = await keyOf(operator);
  const trailbook = new Trailbook({ url: "http://localhost", key, fetch: serve });
  const viewer = { id: "ann'; --", name: "Ann <b>", email: "ann@initech.example" };
  return {
    ...host,
    operator,
    home,
    key,
    config,
    apply,
    trailbook,
    viewer,
    seal: () => new Sealer(owner, runtime().vault).drain(),
    tokenFor: async (options) =>
      (await trailbook.createViewerToken({ organizationId: 7, viewer, ...options })).token,
  };
}
