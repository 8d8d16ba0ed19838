const SETTINGS = /^(DATABASE_URL|PORT|NODE_ENV|TRAILBOOK_.*|NEXTAUTH_.*|PG[A-Z]+)$/;
const FOR_TESTS = ["TRAILBOOK_CHROMIUM", "TRAILBOOK_TEST_POSTGRES_15", "TRAILBOOK_TEST_CITUS"];

/** Drops the caller's settings from this process, so that no test can reach a real database. */
export function forgetSettings() {
  for (const name of Object.keys(process.env)) {
    if (SETTINGS.test(name) && !FOR_TESTS.includes(name)) delete process.env[name];
  }
}
