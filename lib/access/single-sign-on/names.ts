// Shared by the browser and the server.

export const PROVIDER_ID = "oidc";

/** Carries an invitation's token while the browser is at the provider. */
export const INVITE_COOKIE = "trailbook.invite";
