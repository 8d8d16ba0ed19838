import { once } from "node:events";
import { connect, createServer } from "node:net";

/** Stands on loopback between a client and the server at `targetUrl`, and can fail as a network does. */
export async function startProxy(targetUrl) {
  const sockets = new Set();
  let isSilent = false;
  const server = createServer((client) => {
    const target = connect(Number(new URL(targetUrl).port), "127.0.0.1");
    for (const [from, to] of [
      [client, target],
      [target, client],
    ]) {
      sockets.add(from.setNoDelay());
      from.on("data", (bytes) => isSilent || to.write(bytes));
      from.on("error", () => {});
      from.on("close", () => (sockets.delete(from), to.end()));
    }
    target.on("data", (bytes) => (proxy.answers += bytes.toString("latin1")));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  const proxy = {
    url: Object.assign(new URL(targetUrl), { port }).href,
    /** All that the server has sent. */
    answers: "",
    /** Drops every connection and refuses new ones. */
    cut() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
    /** Keeps connections open and passes nothing on. */
    silence: () => void (isSilent = true),
    async restore() {
      if (isSilent) proxy.cut();
      isSilent = false;
      if (!server.listening) await once(server.listen(port, "127.0.0.1"), "listening");
    },
  };
  return proxy;
}
