import path from "node:path";
import ipaddr from "ipaddr.js";
import { z } from "zod";
import { DEFAULT_STATEMENT_SECONDS } from "./db/timeouts";
import { OperatorError } from "./operator-error";

const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"] as const;

function wholeNumber(min: number, max: number): z.ZodCoercedNumber {
  const message = `must be a whole number from ${min} to ${max}`;
  return z.coerce.number(message).int(message).min(min, message).max(max, message);
}

const longSecret = z.string().min(32, "must have at least 32 characters");

const databaseUrl = z
  .string()
  .refine((value) => /^postgres(ql)?:\/\//.test(value) && URL.canParse(value), {
    error: "must look like postgresql://user:password@host:5432/database",
  });

// ipaddr.js would read a slip such as "10.0.1" as 10.0.0.1, and "010.0.0.1" as 8.0.0.1.
function isAddressRange(range: string): boolean {
  const [address = ""] = range.split("/");
  if (!ipaddr.IPv4.isValidFourPartDecimal(address) && !ipaddr.IPv6.isValid(address)) return false;
  return range === address || ipaddr.isValidCIDR(range);
}

const addressRange = z.string().refine(isAddressRange, {
  error: ({ input }) => `holds "${String(input)}", which is neither an address nor a CIDR range`,
});

const list = z
  .string()
  .default("")
  .transform((text) => text.split(/[\s,]+/).filter(Boolean));

const addressRanges = list.pipe(z.array(addressRange));

const origin = z
  .string()
  .refine((value) => /^https?:\/\/[^/?#@*;']+\/?$/i.test(value) && URL.canParse(value), {
    error: ({ input }) =>
      `holds "${String(input)}", which is not an origin such as https://app.example.com`,
  })
  .transform((value) => new URL(value).origin);

function address(protocol: RegExp, example: string): z.ZodURL {
  return z.url({ protocol, error: `must look like ${example}` });
}

const OIDC_SETTINGS = [
  "TRAILBOOK_OIDC_ISSUER",
  "TRAILBOOK_OIDC_CLIENT_ID",
  "TRAILBOOK_OIDC_CLIENT_SECRET",
] as const;

const settingsSchema = z.object({
  PORT: wholeNumber(1, 65535).default(3000),
  TRAILBOOK_HOST: z.string().default("127.0.0.1"),
  TRAILBOOK_PUBLIC_URL: origin.optional(),
  TRAILBOOK_DATA_DIR: z
    .string()
    .default(".trailbook")
    .transform((folder) => path.resolve(folder)),
  TRAILBOOK_VAULT_DIR: z.string().optional(),
  DATABASE_URL: databaseUrl.optional(),
  TRAILBOOK_APP_DATABASE_URL: databaseUrl.optional(),
  TRAILBOOK_STORE_URL: databaseUrl.optional(),
  TRAILBOOK_APP_STORE_URL: databaseUrl.optional(),
  TRAILBOOK_REPLICA_DATABASE_URL: databaseUrl.optional(),
  // Some saves read on a second connection while their transaction holds the first.
  TRAILBOOK_POOL_SIZE: wholeNumber(2, 1000).default(10),
  TRAILBOOK_STATEMENT_TIMEOUT: wholeNumber(1, 3600).default(DEFAULT_STATEMENT_SECONDS),
  TRAILBOOK_SECRET: longSecret.optional(),
  TRAILBOOK_METRICS_TOKEN: longSecret.optional(),
  TRAILBOOK_LOG_LEVEL: z
    .enum(LOG_LEVELS, `must be one of ${LOG_LEVELS.join(", ")}`)
    // At a terminal, a line for each request would bury the address and the password.
    .default(process.stdout.isTTY ? "warn" : "info"),
  TRAILBOOK_TRUSTED_PROXIES: addressRanges,
  TRAILBOOK_STREAM_ALLOWED: addressRanges,
  TRAILBOOK_EMBED_ORIGINS: list.pipe(z.array(origin)),
  TRAILBOOK_VERIFY_EVERY: wholeNumber(1, 365 * 86_400).default(86_400),
  TRAILBOOK_SMTP_URL: address(/^smtps?$/, "smtps://user:password@mail.example.com").optional(),
  TRAILBOOK_SMTP_FROM: z.email("must be an email address").optional(),
  TRAILBOOK_OIDC_ISSUER: address(/^https?$/, "https://login.example.com").optional(),
  TRAILBOOK_OIDC_CLIENT_ID: z.string().optional(),
  TRAILBOOK_OIDC_CLIENT_SECRET: z.string().optional(),
  TRAILBOOK_PASSWORD_SIGN_IN: z.enum(["on", "off"], "must be on or off").default("on"),
  TRAILBOOK_GEOIP_FILE: z.string().optional(),
  TRAILBOOK_PLACE_HEADERS: z
    .enum(
      ["cloudflare", "vercel", "cloudfront", "none"],
      "must be cloudflare, vercel, cloudfront or none",
    )
    .optional(),
});

export type Settings = z.infer<typeof settingsSchema>;
export type SettingOverrides = Partial<Record<keyof Settings, string>>;

function checkSignIn(settings: Settings): Settings {
  const missing = OIDC_SETTINGS.filter((name) => !settings[name]);
  if (missing.length > 0 && missing.length < OIDC_SETTINGS.length)
    throw new OperatorError(`Single sign-on also needs ${missing.join(" and ")}.`);
  if (missing.length > 0 && settings.TRAILBOOK_PASSWORD_SIGN_IN === "off")
    throw new OperatorError(
      "TRAILBOOK_PASSWORD_SIGN_IN is off, so nobody could sign in. Set up single sign-on first.",
    );
  return settings;
}

export function listeningUrl({ TRAILBOOK_HOST: host, PORT: port }: Settings): string {
  return `http://${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/** Reads the settings from the environment; `overrides` come from flags. An empty one is unset. */
export function readSettings(overrides: SettingOverrides = {}): Settings {
  const given = [...Object.entries(process.env), ...Object.entries(overrides)];
  const result = settingsSchema.safeParse(Object.fromEntries(given.filter(([, value]) => value)));
  if (result.success) return checkSignIn(result.data);
  const [issue] = result.error.issues;
  throw new OperatorError(`${String(issue?.path[0])} ${issue?.message}.`);
}
