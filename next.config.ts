import type { NextConfig } from "next";
import { ACTION_BODY_BYTES } from "./lib/server/body-limit";

const config: NextConfig = {
  poweredByHeader: false,
  agentRules: false,
  // At the left it covers the account menu.
  devIndicators: { position: "bottom-right" },
  experimental: { serverActions: { bodySizeLimit: ACTION_BODY_BYTES } },
  // `.ci/run` checks the types; doing it again would only slow a first start.
  typescript: { ignoreBuildErrors: true },
  // `npm run dev` would print each action's arguments, and with them a webhook's secret.
  logging: { serverFunctions: false },
  // PDFKit reads files that lie beside its own, so it cannot be bundled. It loads the other two.
  serverExternalPackages: ["pdfkit", "fontkit", "linebreak"],
  // A browser asks for this if it has not seen the page's own icon yet.
  rewrites: async () => [{ source: "/favicon.ico", destination: "/icon.svg" }],
  turbopack: { root: import.meta.dirname },
};

export default config;
