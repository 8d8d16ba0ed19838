"use client";

import dynamic from "next/dynamic";

// Every page's layout reaches the demo's resources, and would otherwise load this with them.
export const ImportFlow = dynamic(async () => (await import("./import-flow")).ImportFlow);
