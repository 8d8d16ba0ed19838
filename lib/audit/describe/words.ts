import { remember } from "./remember";

const ACRONYMS = new Set(["ai", "api", "csv", "id", "ip", "ivr", "pdf", "sla", "sms", "url"]);

/** `ivr_flow` and `ivrFlow` become "IVR flow". */
export const toWords = remember((identifier): string =>
  identifier
    .replace(/([a-z\d])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .split(/[\s_.-]+/)
    .filter(Boolean)
    .map((word) => (ACRONYMS.has(word) ? word.toUpperCase() : word))
    .join(" "),
);

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function toLabel(identifier: string): string {
  return capitalize(toWords(identifier));
}

/** `settings.shop.hours` becomes "shop hours settings". */
export const typeWords = remember((resourceType): string => {
  const settings = /^settings\.(.+)/.exec(resourceType)?.[1];
  return settings ? `${toWords(settings)} settings` : toWords(resourceType);
});

export function moduleLabel(module: string): string {
  return module.split(".").map(toLabel).join(" › ");
}

export function typeLabel(resourceType: string): string {
  return capitalize(typeWords(resourceType));
}

export function countOf(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString("en-US")} ${count === 1 ? noun : plural}`;
}

/** "A", "A and B", "A, B and C", then "A, B and 2 others". */
export function listOf(items: string[], other = "other"): string {
  const shown = items.length > 3 ? [...items.slice(0, 2), countOf(items.length - 2, other)] : items;
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}
