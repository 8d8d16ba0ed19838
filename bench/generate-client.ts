// The benchmark writes through the client of the tests' application, which has to be generated first.

import generateSchemas from "../lib/audit/capture/testing/global-setup";

await generateSchemas();
