import { expect, test } from "vitest";
import { browserName } from "./browser-name";

const WEBKIT = "AppleWebKit/605.1.15 (KHTML, like Gecko)";
const CHROME = "AppleWebKit/537.36 (KHTML, like Gecko) Chrome/141.0.0.0 Safari/537.36";

test.each([
  [
    `(Macintosh; Intel Mac OS X 10_15_7) ${WEBKIT} Version/26.0 Safari/605.1.15`,
    "Safari 26 on macOS",
  ],
  [
    `(iPhone; CPU iPhone OS 18_6 like Mac OS X) ${WEBKIT} Version/18.6 Mobile/15E148 Safari/604.1`,
    "Safari 18 on iOS",
  ],
  [`(Windows NT 10.0; Win64; x64) ${CHROME} Edg/141.0.0.0`, "Edge 141 on Windows"],
  [`(Linux; Android 10; K) ${CHROME}`, "Chrome 141 on Android"],
  ["(X11; Linux x86_64; rv:144.0) Gecko/20100101 Firefox/144.0", "Firefox 144 on Linux"],
  [`${CHROME} (compatible; Googlebot/2.1)`, undefined],
  ["curl/8.5.0", undefined],
])("%s is %s", (userAgent, name) => {
  expect(browserName(`Mozilla/5.0 ${userAgent}`)).toBe(name);
});
