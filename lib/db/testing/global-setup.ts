import type { TestProject } from "vitest/node";
import { EXTENSIONS as extensions } from "../../extensions";
import { withConnection } from "../connect";
import { openThrowaway } from "../embedded/open-throwaway";
import { prepareDatabase } from "../prepare-database";
import { startCitusNode } from "./citus-cluster";
import { skipFlushes } from "./skip-flushes";

declare module "vitest" {
  interface ProvidedContext {
    serverUrl: string;
    /** The name of a database that test files copy, which is quicker than migrating. */
    migratedDatabase: string;
    /** Set when the tests' databases are to be on Citus. */
    citus?: { url: string; workerPorts: number[] };
  }
}

export default async function setup(project: TestProject) {
  const server = await openThrowaway();
  try {
    await skipFlushes(server.ownerUrl);
    await withConnection(server.ownerUrl, (owner) => owner.query("create database migrated"));
    const ownerUrl = Object.assign(new URL(server.ownerUrl), { pathname: "migrated" }).href;
    await prepareDatabase({ ownerUrl, secret: "", extensions });
    project.provide("serverUrl", server.ownerUrl);
    project.provide("migratedDatabase", "migrated");
    const nodes = process.env.TRAILBOOK_TEST_ON_CITUS
      ? await Promise.all([startCitusNode(), startCitusNode(), startCitusNode()])
      : [];
    const [coordinator, ...workers] = nodes;
    if (coordinator)
      project.provide("citus", {
        url: coordinator.url,
        workerPorts: workers.map(({ port }) => port),
      });
    return async () => {
      await Promise.all([server, ...nodes].map((started) => started.close()));
    };
  } catch (error) {
    await server.close();
    throw error;
  }
}
