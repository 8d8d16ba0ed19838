// Runs the step that is named, and prints its result.

import { db } from "./db.js";
import * as steps from "./steps.js";

const result = await steps[process.argv[2] as keyof typeof steps]();
console.log(JSON.stringify(result ?? null));
await db.$disconnect();
