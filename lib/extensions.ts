// The one place that names the demo. To leave it out, delete lib/demo and empty this list.

import type { Extension } from "./admin/extension";
import { demo } from "./demo/extension";

export const EXTENSIONS: Extension[] = [demo];
