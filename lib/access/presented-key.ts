/** The API key that a request came with, not yet checked. */
export function presentedKey(
  header: (name: string) => string | null | undefined,
): string | undefined {
  const bearer = /^Bearer\s+(.*)/i.exec(header("authorization") ?? "")?.[1];
  return bearer ?? header("x-api-key") ?? header("auth") ?? undefined;
}
