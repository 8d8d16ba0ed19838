// Names and values as real applications have them. A name stands for a text column unless a type is given.

const words = (text) => text.trim().split(/\s+/);
const TEXT = "canary-7Hq2xW9pLm4Zr8Tv";
const asText = (name) => ({ name, type: "text", value: TEXT });
const typed = ([name, type, value]) => ({ name, type, value });

export const SECRET_FIELDS = [
  ...words(`
    password PASSWORD passwordHash passwordhash hashed_password password_digest password2 newPassword passwd userPwd db_pass
    smtp-pass pass passphrase passcode password_hint passwordResetToken password_reset_url encrypted_password salt hash pw_hash
    secret clientSecret clientsecret webhook_secret twoFactorSecret secret_key_base secret_answer secret_android secrets
    token tokens refresh_token id_token sessionToken accesstoken tokenHash token_github oauth_token_secret session_state CSRFToken
    apiKey apikey X-API-Key APIKeys api_key_sendgrid hashedKey key_hash privateKey awsSecretAccessKey signing_key encryptionKey
    license_key stripeKey service_role_key twoFactorBackupCodes backupCodes recovery_codes access_code verificationCode
    code_verifier otp totp otp_seed pin pinHash jwt userJWT Authorization Proxy-Authorisation Set-Cookie credentials auth
    encryptedEmail encrypted_name notes_enc payload_encrypted ciphertext ssn customer_ssn social_security_number iban cvv cvc2
    cardNumber cc_number creditCard bank_account_number mnemonic seed_phrase remember_digest authHeader bankiban
  `).map(asText),
  ...[
    ["card_pin", "int", 4821],
    ["login_otp", "int", 482193],
    ["employee_ssn", "bigint", 482193765],
    ["card_cvv", "smallint", 482],
    ["verification_token", "int", 482193],
    ["mfa_codes", "int[]", [482193, 482194]],
    ["scratch_tokens", "text[]", [TEXT]],
    ["oauth_credentials", "jsonb", { user: TEXT }],
    ["share_token", "uuid", "48219376-5b1e-4c0a-9f3d-2a7c8e6b1d40"],
  ].map(typed),
];

export const PLAIN_FIELDS = [
  ...words(`
    secretary secretariat undersecretary tokenizer tokenized_text passwordless passenger passport_country bypass compass boarding_pass
    token_type tokentype tokenName token_symbol token_endpoint tokenUrl authorization_url authorization_status tokenId api_key_id
    apikeyid accessKeyId apiKeyName api_key_prefix api_key_last4 secret_name secretArn secret_question password_policy
    password_changed_by credentialId credentialPublicKey credential_type cookie_domain cookiePolicy public_key sshPublicKey
    publishable_key sort_key key foreign_key idempotencyKey i18nKey keywords monkey author authority accessAuth auth_provider
    shareId session_id country_code postcode status_code commit_hash hashtag geohash className businessName shipping spin opinion
    pin_color footprint currency reference encoding encrypted_by card_brand scorecard salt_level cv_url
  `).map(asText),
  ...[
    ["input_tokens", "int", 1234],
    ["max_tokens", "int", 4096],
    ["tokens_used", "bigint", 123456],
    ["bonus_tokens", "int", 5000],
    ["cost_per_token", "numeric", 0.002],
    ["tot_price", "numeric", 12.5],
    ["password_attempts", "int", 3],
    ["refresh_token_expires_in", "int", 15897600],
    ["has_password", "int", 1],
    ["cookie_consent", "bool", true],
    ["show_secret", "bool", false],
    ["require_pin", "bool", true],
    ["encrypted", "bool", true],
    ["password_changed_at", "timestamp", "2026-03-01T09:30:00"],
    ["passwordchangedat", "timestamp", "2026-03-01T09:30:00"],
    ["password_reset", "timestamp", "2026-03-01T09:30:00"],
    ["token_scopes", "text[]", ["tokens:read", "secrets:write"]],
  ].map(typed),
];

// Put together here, so that no scanner takes this file for a leak.
const RANDOM = "7Hq2xW9pLm4Zr8TvB3nK6cYd1Fs5Gj0AeUiO";
const base64 = (text) => Buffer.from(text).toString("base64url");
const JWT = [base64('{"alg":"HS256"}'), base64('{"sub":"1"}'), RANDOM].join(".");
const pem = (kind) => `-----BEGIN ${kind}-----\n${RANDOM}\n${RANDOM}==\n-----END ${kind}-----`;

/** Each secret stands between « and ». */
const MARKED = [
  "https://app:«pw»@hooks.example/x?token=«t»",
  "postgres://app:«p@ss:w0rd»@db.example:5432/shop?sslmode=require",
  "mysql://root:«ab/cd»@db.example/shop",
  "redis://:«hunter2»@cache.example",
  "smtp://ada@example.com:«hunter2»@mail.example:587",
  `https://«${"0f".repeat(16)}»@errors.example/42`,
  "https://api.example/v1?page=2&api_key=«abc123»&sort=name",
  "https://app.example/in?user[password]=«abc»&user%5Bpin%5D=«4821»#top",
  "login:ada password:«hunter2»",
  "https://maps.example/js?key=«abc123»&v=3",
  "https://app.example/cb#access_token=«abc.123»&token_type=bearer",
  `https://app.example/cb?code=«${RANDOM}»&lang=en`,
  "https://files.example/a.pdf?X-Amz-Expires=60&X-Amz-Signature=«9f86d081»",
  "https://app.example/in?next=https://b.example/?token=«abc»",
  `https://hooks.slack.com/services/T01/B02/«${RANDOM}»`,
  `https://discord.com/api/webhooks/123/«${RANDOM}»`,
  "Server=db;User Id=sa;Password=«a=b:c»;Encrypt=true",
  "Driver={SQL};Pwd=«{a;b}»;Database=shop",
  "host=db password='«two words»' dbname=shop",
  "AccountName=shop;AccountKey=«c2VjcmV0==»;EndpointSuffix=example",
  "NODE_ENV=production\nPIN=«4821»\nPORT=80",
  'client_secret = "«two words»" # rotate yearly',
  '{"user":"ada","password":"«a\\"b c»","max_tokens":100}',
  '{"pin": «4821», "otp": null}',
  '{"body":"{\\"token\\":\\"«abc»\\"}"}',
  "Login: ada\nPassword: «swordfish»\nThanks",
  "curl -H 'Authorization: Bearer «abc»' https://api.example",
  "Cookie: «sid=abc; theme=dark»\nHost: example.com",
  `Bearer «${RANDOM}»`,
  `Send Basic «${Buffer.from("ada:hunter2").toString("base64")}» with it`,
  `It failed with «${JWT}» again`,
  `Our key:\n«${pem("RSA PRIVATE KEY")}»\nKeep it safe`,
  `«$2b$12$${RANDOM}${RANDOM.slice(0, 17)}»`,
  `«$argon2id$v=19$m=65536,t=3,p=4$${RANDOM}$${RANDOM}»`,
  `«pbkdf2_sha256$600000$salt$${RANDOM}=»`,
  ...words(
    "sk_live_ rk_test_ whsec_ ghp_ github_pat_ glpat- xoxb- sk-proj- AIza SG. npm_ hf_ shpat_ tb_",
  ).map((prefix) => `Use «${prefix}${RANDOM}», please.`),
  `id «AKIA${"EXAMPLE7".repeat(2)}» in eu-west-1`,
];

export const SECRET_TEXTS = MARKED.map((marked) => ({
  text: marked.replace(/[«»]/g, ""),
  kept: marked.replace(/«[^»]*»/g, "[redacted]"),
}));

export const PLAIN_TEXTS = [
  "https://example.com:8080/team/@ada?tab=posts&page=2",
  "https://example.com:8080?email=ada@example.com",
  "http://[::1]:3000/@ada",
  "ssh://git@example.com/shop.git",
  "https://shop.example/?code=SPRING&token_type=bearer&max_tokens=100&keyword=tea",
  "https://shop.example/tokens/42",
  "mailto:ada@example.com",
  "Server=db;Database=shop;Encrypt=true",
  "arn:aws:secretsmanager:eu-west-1:123456789012:secret:shop",
  "api_keys:read tokens:write",
  "Forgot password: she is locked out",
  "The secret of good tea is patience",
  "Secretary: Ms Jones",
  "input_tokens=1200 cookies=true",
  '{"token_type":"Bearer","expires_in":3600,"secret":null}',
  "Bearer bonds and bearer instruments",
  "Basic JavaScript, Basic LinkedIn and Basic accounting",
  "task-management-for-small-teams-2026",
  "sk-learn-is-a-library-for-python",
  `pk_live_${RANDOM}`,
  pem("PUBLIC KEY"),
  pem("CERTIFICATE"),
  "From $5-$10, or $6$ a month",
  "9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08",
  "cmg4x9k2p0001qz8h3v7d5n6w",
  "0b6f1c1e-5b1e-4c0a-9f3d-2a7c8e6b1d40",
  "Re: meeting at 10:30",
  "渋谷: パスワードを忘れた",
];
