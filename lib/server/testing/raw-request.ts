import { connect } from "node:net";

export const CHUNKED = { "Transfer-Encoding": "chunked" };
export const LAST_CHUNK = "0\r\n\r\n";
export const chunkOf = (text) => `${Buffer.byteLength(text).toString(16)}\r\n${text}\r\n`;

/** Sends a request's head exactly as given, which `fetch` would not. The body is left to the caller. */
export function openRequest(origin, method, target, headers) {
  const { hostname, host, port } = new URL(origin);
  const socket = connect(Number(port), hostname);
  const lines = Object.entries({ Host: host, ...headers }).map((pair) => pair.join(": "));
  socket.write([`${method} ${target} HTTP/1.1`, ...lines, "", ""].join("\r\n"));
  const closed = new Promise((resolve) => socket.on("close", resolve).on("error", resolve));

  /** The first answer, as `{ status, body }`, even if it is a 100. */
  const answer = new Promise((resolve, reject) => {
    let received = "";
    socket.setEncoding("latin1").on("data", (text) => {
      received += text;
      const [head, body] = received.split("\r\n\r\n");
      const length =
        method === "HEAD" ? 0 : Number(/^content-length: (\d+)/im.exec(head)?.[1] ?? 0);
      if (body?.length >= length) resolve({ status: Number(head.split(" ")[1]), body });
    });
    closed.then(() => reject(new Error(`${method} ${target} got no answer.`)));
  });
  return { socket, answer, closed };
}

/**
 * The answer to a body of `size` bytes that never ends: a declared one is not sent at all, and a
 * chunked one lacks its last chunk. So only a server that does not wait for the body can answer.
 */
export async function answerToUnfinished(kind, size, { origin, method, target, headers }) {
  const framing = kind === "chunked" ? CHUNKED : { "Content-Length": size };
  const { socket, answer } = openRequest(origin, method, target, { ...headers, ...framing });
  if (kind === "chunked") socket.write(chunkOf("x".repeat(size)));
  return answer.finally(() => socket.destroy());
}
