import type { Random } from "./random";

const SYLLABLES =
  "ba be bo da del di fa fen ga gor ha ji ka kel ko la lin lu ma mi mör na no pa pé ra ren ri sa so ta tor va vi wen ya zu".split(
    " ",
  );

const COMMON_WORDS =
  "order invoice call renewal delivery quote refund meeting contract payment address support upgrade trial discount shipment reminder complaint review seats billing morning sent late asked wants agreed pending paid cancelled".split(
    " ",
  );

const VOCABULARY = 50_000;

/** An invented word; no two ranks give the same. */
function inventedWord(rank: number): string {
  let word = "";
  for (let rest = rank + SYLLABLES.length; rest > 0; rest = Math.floor(rest / SYLLABLES.length))
    word += SYLLABLES[rest % SYLLABLES.length];
  return word;
}

const INVENTED = Array.from({ length: VOCABULARY }, (_, rank) => inventedWord(rank));
const NAMES = INVENTED.map((word) => word.charAt(0).toUpperCase() + word.slice(1));

/** Commonest first. */
export const WORDS = [...COMMON_WORDS, ...INVENTED];

export function personName(random: Random): string {
  return `${NAMES[random.rank(2000)]} ${NAMES[random.below(VOCABULARY)]}`;
}

export function sentence(random: Random): string {
  const words = Array.from({ length: 3 + random.below(6) }, () => random.ranked(WORDS));
  return `${words.join(" ")}.`;
}

export function slug(name: string): string {
  return name
    .normalize("NFD")
    .toLowerCase()
    .replace(" ", ".")
    .replace(/[^a-z0-9.]/g, "");
}
