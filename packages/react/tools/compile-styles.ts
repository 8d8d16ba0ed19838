// Compiles the Tailwind classes of the components into CSS that can live in anyone's page. Every
// name gets a prefix, and every rule applies only inside `.trailbook`.

import { readFile } from "node:fs/promises";
import path from "node:path";
import tailwind from "@tailwindcss/postcss";
import postcss, { type AtRule, type Root, type Rule } from "postcss";

const SOURCE = path.join(import.meta.dirname, "package.css");

// Each `#_` weighs as much as an id. That takes the place of Tailwind's layers, which would
// lose to any rule of the host's that is in none.
const BASE = ".trailbook:not(#_)";
const SCOPES: Record<string, string> = { base: BASE, utilities: ".trailbook:not(#_#_)" };

/** A host may have changed the size of a rem. */
function inPixels(value: string): string {
  return value.replace(/(\d*\.?\d+)rem\b/g, (_, rems: string) => `${Number(rems) * 16}px`);
}

function withPrefixes(text: string): string {
  return text
    .replace(/(?<![\w-])--(?!trailbook-)(?:tw-|color-)?(?=[a-z])/g, "--tb-")
    .replace(/^pulse\b/, "tb-pulse");
}

function scope(rule: Rule, layer: string): void {
  rule.selectors = rule.selectors.map((selector) => {
    if (/^(:root|:host|\.trailbook)$/.test(selector))
      return layer === "theme" ? ".trailbook" : BASE;
    return `${SCOPES[layer]} ${selector.replace(/(?<!\\)\./g, ".tb-")}`;
  });
}

function unwrap(layer: AtRule): void {
  // Those are fallbacks for browsers that are too old for the rest.
  if (layer.params === "properties" || !layer.nodes) return void layer.remove();
  layer.walkRules((rule) => scope(rule, layer.params));
  layer.replaceWith(layer.nodes);
}

function confine(root: Root): void {
  root.walkAtRules("layer", unwrap);
  // A browser that has light-dark() has color-mix() too.
  root.walkAtRules("supports", (rule) => {
    if (rule.params.includes("color-mix")) rule.replaceWith(rule.nodes ?? []);
  });
  root.walkAtRules((rule) => {
    rule.params = withPrefixes(inPixels(rule.params));
  });
  root.walkDecls((declaration) => {
    const colour = /^--color-(.+)/.exec(declaration.prop)?.[1];
    const value = withPrefixes(inPixels(declaration.value));
    declaration.prop = withPrefixes(declaration.prop);
    declaration.value = colour ? `var(--trailbook-${colour},${value})` : value;
    // The sheet and the dialogs must lie above a host's own bars.
    if (declaration.prop === "z-index" && Number(value) >= 40)
      declaration.value = `calc(var(--trailbook-z-index,2000) + ${value})`;
  });
}

/** Tailwind registers whole families of properties for the sake of one. */
function dropUnusedProperties(root: Root): void {
  const declared = new Set<string>();
  root.walkDecls(({ prop }) => void declared.add(prop));
  root.walkAtRules("property", (rule) => {
    if (!declared.has(rule.params) && !rule.toString().includes("initial-value")) rule.remove();
  });
}

export async function compileStyles(): Promise<string> {
  const compiled = await postcss([tailwind({ optimize: { minify: true } })]).process(
    await readFile(SOURCE, "utf8"),
    { from: SOURCE },
  );
  const root = postcss.parse(compiled.css);
  dropUnusedProperties(root);
  confine(root);
  return root.toString();
}
