import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";

const CLIENT = { client_id: "trailbook", client_secret: "a secret that only the tests use" };

// The provider's own development pages load a font from the internet.
const FORM = `<!doctype html><title>Provider</title><link rel="icon" href="data:,">
  <form method="post"><label>Subject <input name="subject"></label>
  <button>Allow</button><button name="deny" value="yes">Deny</button></form>`;

/**
 * A real OpenID provider on loopback, which demands PKCE and gives the email only from userinfo.
 * It listens once it is opened. `accounts` holds each subject's claims.
 */
export function createIdentityProvider(port, redirectUri) {
  // Another site than 127.0.0.1, so that the browser treats cookies as it would in production.
  const issuer = `http://localhost:${port}`;
  const accounts = new Map();
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const provider = new Provider(issuer, {
    clients: [{ ...CLIENT, redirect_uris: [redirectUri] }],
    jwks: { keys: [privateKey.export({ format: "jwk" })] },
    cookies: { keys: [CLIENT.client_secret] },
    claims: { email: ["email", "email_verified"], profile: ["name"] },
    features: { devInteractions: { enabled: false } },
    pkce: { required: () => true },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...accounts.get(sub) }) }),
  });

  async function interact(request, response) {
    if (request.method === "GET") return response.setHeader("Content-Type", "text/html").end(FORM);
    const form = new URLSearchParams(await text(request));
    const finish = (result) => provider.interactionFinished(request, response, result);
    if (form.has("deny")) return finish({ error: "access_denied", error_description: "Canary" });
    const accountId = form.get("subject");
    const grant = new provider.Grant({ accountId, clientId: CLIENT.client_id });
    grant.addOIDCScope("openid email profile");
    return finish({ login: { accountId }, consent: { grantId: await grant.save() } });
  }

  const answer = provider.callback();
  const server = createServer((request, response) =>
    (request.url.startsWith("/interaction/") ? interact : answer)(request, response),
  );
  return {
    issuer,
    accounts,
    env: {
      TRAILBOOK_OIDC_ISSUER: issuer,
      TRAILBOOK_OIDC_CLIENT_ID: CLIENT.client_id,
      TRAILBOOK_OIDC_CLIENT_SECRET: CLIENT.client_secret,
    },
    async open() {
      if (!server.listening) await once(server.listen(port, "127.0.0.1"), "listening");
    },
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
