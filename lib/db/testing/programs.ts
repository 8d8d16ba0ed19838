import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";

const INSTALL_STEPS: Record<string, (name: string) => string[][]> = {
  "apt-get": (name) => [["update"], ["install", "-y", "--no-install-recommends", name]],
  dnf: (name) => [["install", "-y", name]],
  apk: (name) => [["add", name]],
  brew: (name) => [["install", name]],
};

export function onPath(name: string): string[] {
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter(Boolean);
  return folders.map((folder) => path.resolve(folder, name)).filter((file) => existsSync(file));
}

// A download can lack its system libraries, and a distribution's program can be a stub.
export function runs(file: string): boolean {
  return spawnSync(file, ["--version"], { stdio: "ignore" }).status === 0;
}

export function runManager(manager: string, args: string[]): void {
  const options = {
    stdio: "inherit" as const,
    env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" },
  };
  if (process.getuid?.() === 0 || manager === "brew") spawnSync(manager, args, options);
  else spawnSync("sudo", [manager, ...args], options);
}

/** `names` has the package's name for each manager that may be used. */
export function installPackage(names: Record<string, string>): void {
  const [manager, name] = Object.entries(names).find(([known]) => onPath(known).length > 0) ?? [];
  if (!manager || !name) return;
  for (const args of INSTALL_STEPS[manager]?.(name) ?? []) runManager(manager, args);
}
