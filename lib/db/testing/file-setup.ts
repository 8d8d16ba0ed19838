// Runs before each test file.

import { afterAll, vi } from "vitest";

// A real hash takes a third of a second. passwords.test.ts unmocks this, and checks the real cost.
vi.mock("../../access/password-cost", () => ({ COST: { N: 1024, r: 1, p: 1 } }));

// The next file may run in the same process.
afterAll(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});
