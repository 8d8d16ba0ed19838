import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";

/** A server on loopback that keeps what it is sent. `answer` gives each request's status, or `{status, headers, body}`. */
export async function startReceiver() {
  const server = createServer(async (request, response) => {
    const { method, url: path, headers } = request;
    const bytes = await buffer(request);
    const received = { method, path, headers, bytes, body: bytes.toString() };
    receiver.requests.push(received);
    const answer = await receiver.answer(received);
    if (answer.hangsUp) return request.socket.destroy();
    received.status = answer.status ?? answer;
    response.writeHead(received.status, { Location: "/elsewhere", ...answer.headers });
    response.end(typeof answer.body === "object" ? JSON.stringify(answer.body) : answer.body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const receiver = {
    url: `http://127.0.0.1:${server.address().port}`,
    requests: [],
    answer: () => 200,
    /** The webhook messages of one type that it has accepted. */
    accepted: (type) =>
      receiver.requests
        .filter(({ status }) => status === 200)
        .map(({ body }) => JSON.parse(body))
        .filter((message) => message.type === `audit_logs.${type}`)
        .map(({ data }) => data),
    names: () =>
      receiver
        .accepted("entries")
        .flatMap((data) => data.audit_logs.map((entry) => entry.resource_name)),
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
  return receiver;
}
