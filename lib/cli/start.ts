import type { Command } from "commander";
import ipaddr from "ipaddr.js";
import type { SignIn } from "../admin/extension";
import { MAX_BODY_BYTES as MAX_EVENTS_BYTES } from "../audit/capture/events/events-schema";
import { log } from "../log/log";
import { buildIfStale } from "../server/build";
import { runJobs } from "../server/jobs";
import { serveMetrics } from "../server/metrics/serve-metrics";
import { openPlaceFile } from "../server/place-file";
import { openWebServer } from "../server/web-server";
import { listeningUrl, type Settings } from "../settings";
import {
  extensionsFor,
  setUpSettingsOf,
  withApplication,
  type Application,
} from "./command-context";
import { applyFile, CONFIG_OPTION, requireConfigFile } from "./apply";
import { DEFAULT_CONFIG_FILE, readConfigFile } from "./config-file";
import { startExtensions } from "./start-extensions";

interface StartOptions {
  port?: string;
  host?: string;
  demo: boolean;
  dev?: boolean;
  config?: string;
}

function isLoopback(host: string): boolean {
  return (
    host === "localhost" || (ipaddr.isValid(host) && ipaddr.process(host).range() === "loopback")
  );
}

function stopSignal(): AbortSignal {
  const controller = new AbortController();
  // Not `once`: npm passes on the Ctrl-C that the terminal has sent us already.
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, () => controller.abort());
  return controller.signal;
}

/** The routes that take a larger body than the default, with its size. */
function bodyLimitsOf({ DATABASE_URL: url }: Settings): Record<string, number> {
  const added = extensionsFor({ isEmbedded: !url })
    .flatMap(({ routes }) => routes)
    .flatMap(({ path, maxBodyBytes }) => (maxBodyBytes ? [[path, maxBodyBytes]] : []));
  return { "/api/events": MAX_EVENTS_BYTES, ...Object.fromEntries(added) };
}

function announce(settings: Settings, signIn: SignIn | undefined): void {
  console.log(`\nTrailbook is ready at ${listeningUrl(settings)}`);
  console.log(
    signIn
      ? `Sign in as ${signIn.email} with the password ${signIn.password}`
      : "To make an admin: trailbook users create --email you@example.com --org Example",
  );
  if (settings.TRAILBOOK_PASSWORD_SIGN_IN === "off")
    console.log('Password sign-in is off. Use single sign-on, or "trailbook users sign-in-link".');
}

async function start(options: StartOptions, command: Command): Promise<void> {
  const settings = setUpSettingsOf(command, { PORT: options.port, TRAILBOOK_HOST: options.host });
  const { PORT: port, TRAILBOOK_HOST: host, TRAILBOOK_TRUSTED_PROXIES: trustedProxies } = settings;
  log.level = settings.TRAILBOOK_LOG_LEVEL;
  const policies = await (options.config
    ? requireConfigFile(options.config)
    : readConfigFile(DEFAULT_CONFIG_FILE));
  const isDev = options.dev ?? false;
  const { TRAILBOOK_GEOIP_FILE: placeFile, TRAILBOOK_PLACE_HEADERS: placeHeaders } = settings;
  const lookUpPlace = placeFile ? await openPlaceFile(placeFile) : undefined;
  const stop = stopSignal();
  const server = await openWebServer({
    port,
    host,
    trustedProxies,
    isDev,
    lookUpPlace,
    placeHeaders,
    embedOrigins: settings.TRAILBOOK_EMBED_ORIGINS,
    bodyLimits: bodyLimitsOf(settings),
  });

  async function serveUntilStopped(database: Application): Promise<void> {
    try {
      // A table that is busy just now is taken on by the background check.
      if (policies)
        await applyFile(database, policies, {
          adoptsTables: policies.config.auditNewTables,
        });
      if (!isDev) await buildIfStale(stop);
      const signIn = await startExtensions(database.owner, {
        ownerUrl: database.ownerUrl,
        dataDir: settings.TRAILBOOK_DATA_DIR,
        maySeed: options.demo,
        isExposed: !isLoopback(host),
        signal: stop,
      });
      // So that a new demo is whole when it is announced. A real backlog is left to the background.
      if (signIn) await database.sealer.drain(stop);
      await server.serve(serveMetrics(database.owner, settings.TRAILBOOK_METRICS_TOKEN));
      stop.throwIfAborted();
      announce(settings, signIn);
      await runJobs(database, stop);
    } catch (error) {
      if (!stop.aborted) throw error;
    } finally {
      await server.close();
    }
  }
  await withApplication(settings, serveUntilStopped, { servesRequests: true });
}

export function startCommand(program: Command): void {
  program
    .command("start")
    .description("start the database, migrate it and serve")
    .option("--port <number>", "the port to listen on (default: 3000)")
    .option("--host <address>", "the address to listen on (default: 127.0.0.1)")
    .option(...CONFIG_OPTION)
    .option("--no-demo", "do not seed the demo")
    .option("--dev", "reload the pages as their source changes")
    .action(start);
}
