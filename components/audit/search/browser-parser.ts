// Imported first, so that it applies to the schemas that the parser builds as it loads.
import "./without-eval";

export { parseSearch } from "@/lib/audit/read/search-syntax/parse-search";
