import { expect, test } from "vitest";
import { oidcProvider } from "./provider";

const settings = { issuer: "https://id.example/team/", clientId: "id", clientSecret: "secret" };
const provider = oidcProvider(settings, "https://audit.example");

/** Trades a code with a provider whose discovery document names this issuer. */
function exchange(issuer) {
  const client = { issuer: { metadata: { issuer } }, callback: (address) => ({ address }) };
  return provider.token.request({ client });
}

test("the code is traded under the public address, with or without the issuer's last slash", async () => {
  expect(provider.wellKnown).toBe("https://id.example/team/.well-known/openid-configuration");
  expect(await exchange("https://id.example/team")).toEqual({
    tokens: { address: "https://audit.example/api/auth/callback/oidc" },
  });
});

test("a provider that names another issuer is refused", async () => {
  await expect(exchange("https://id.example/other")).rejects.toThrow(/not TRAILBOOK_OIDC_ISSUER/);
});
