import { createServer, type RequestListener, type Server } from "node:http";
import { setImmediate } from "node:timers/promises";
import { requestIds } from "../log/log";
import { OperatorError } from "../operator-error";
import { admitBody } from "./admit-body";
import { bodyLimitOf, type BodyLimits } from "./body-limit";
import { pagesFolder } from "./build";
import { captureConsole } from "./capture-console";
import { isPreflight } from "./embedding";
import { observeRequest } from "./observe-request";
import { prepareRequest, type ServerOptions } from "./prepare-request";
import { sendError } from "./send-error";

export interface WebServer {
  /** Loads the application. Until then every request gets a 503. */
  serve(metrics: RequestListener): Promise<void>;
  close(): Promise<void>;
}

const DRAIN_MS = 3000;

const stillStarting: RequestListener = (_, response) =>
  sendError(response, 503, "Trailbook is starting. Try again in a moment.", { "Retry-After": "2" });

const unknownExpectation: RequestListener = (_, response) =>
  sendError(response, 417, "The only Expect header that is understood is 100-continue.");

function listen(server: Server, port: number, host: string): Promise<void> {
  return new Promise((resolve, reject) => {
    server.once("error", ({ code }: NodeJS.ErrnoException) => {
      const message =
        code === "EADDRINUSE"
          ? `Port ${port} is taken. Stop what uses it, or choose another with --port or PORT.`
          : `Cannot listen on ${host} port ${port} (${code}). Check --host and --port.`;
      reject(new OperatorError(message));
    });
    server.listen(port, host, resolve);
  });
}

/** Takes the port at once, so that a taken one is reported before any slow work. */
export async function openWebServer(
  options: ServerOptions & { port: number; host: string; bodyLimits: BodyLimits },
): Promise<WebServer> {
  const dir = pagesFolder(options.isDev);
  let handle = stillStarting;
  let closeApp = async (): Promise<void> => {};

  function receive(answer: RequestListener, { awaitsContinue = false } = {}): RequestListener {
    return (request, response) => {
      const id = prepareRequest(request, response, options);
      observeRequest(request, response, id);
      const limit = bodyLimitOf(request, options.bodyLimits);
      admitBody(response, { limit, awaitsContinue }, () =>
        requestIds.run(id, answer, request, response),
      );
    };
  }

  const route: RequestListener = (request, response) =>
    isPreflight(request) ? response.writeHead(204).end() : handle(request, response);
  const server = createServer(receive(route));
  // Left to Node, a request with an Expect header would be answered before its size is checked.
  server.on("checkContinue", receive(route, { awaitsContinue: true }));
  server.on("checkExpectation", receive(unknownExpectation));
  await listen(server, options.port, options.host);

  return {
    async serve(metrics) {
      Object.assign(process.env, {
        NODE_ENV: options.isDev ? "development" : "production",
        // next-auth then takes its address from the headers that prepareRequest has settled.
        AUTH_TRUST_HOST: "true",
      });
      const { default: next } = await import("next");
      const app = next({
        dev: options.isDev,
        dir,
        hostname: options.host.includes(":") ? `[${options.host}]` : options.host,
        port: options.port,
        // Next hangs up on any upgrade but hot reloading's, and Java's client offers HTTP/2 in one.
        httpServer: options.isDev ? server : createServer(),
      });
      await app.prepare();
      // Next goes on to load every route, and holds the event loop for seconds. A connection that
      // was opened meanwhile would spend its timeout waiting for us.
      await setImmediate();
      if (!options.isDev) captureConsole();
      const pages = app.getRequestHandler();
      handle = (request, response) =>
        (request.url?.split("?")[0] === "/metrics" ? metrics : pages)(request, response);
      closeApp = () => app.close();
    },
    async close() {
      const drained = new Promise((resolve) => server.close(resolve));
      await Promise.race([
        drained,
        new Promise((resolve) => setTimeout(resolve, DRAIN_MS).unref()),
      ]);
      server.closeAllConnections();
      await closeApp();
    },
  };
}
