import type { Random } from "./random";

// Invented people, with addresses and numbers from the ranges that are reserved for fiction.
const GIVEN_NAMES =
  "Aiko Amara Anders Beatriz Chidi Dalia Elena Emre Farah Gustav Hana Idris Inès Jonas Kavya Lars Leila Mateo Mei Nadia Noam Olga Pavel Quinn Rosa Søren Tariq Uma Viktor Wanjiru Yusuf Zoë".split(
    " ",
  );
const FAMILY_NAMES =
  "Abara Bergström Castillo Dubois Eriksen Fontaine García Haddad Ito Jansen Kowalski Lindqvist Mensah Müller Nakamura Novák Okafor Petrova Rahman Silva Tanaka Varga Weiss Yilmaz".split(
    " ",
  );

export const COMPANIES = [
  "Alder Freight",
  "Bluefin Travel",
  "Cedar Dental",
  "Driftwood Hotels",
  "Ember Energy",
  "Fernhill Schools",
  "Granite Legal",
  "Harbour Foods",
  "Juniper Health",
  "Kestrel Cycles",
  "Larch Insurance",
  "Meadow Farms",
];

export const TAGS = ["vip", "newsletter", "trial", "renewal due", "partner", "webinar", "at risk"];

export const NOTES = [
  "Prefers to be contacted in the morning.",
  "Asked for a quote for twenty more seats.",
  "Invoice was sent to the wrong address; a copy has gone out.",
  "Wants a call back once the renewal terms are ready.",
  "Reported late deliveries twice this month.",
  "Happy to act as a reference for other customers.",
];

function slug(text: string): string {
  return text
    .normalize("NFD")
    .replace("ø", "o")
    .toLowerCase()
    .replace(/[^a-z ]/g, "");
}

export function sampleEmail(name: string, company: string): string {
  return `${slug(name).replace(" ", ".")}@${slug(company).replace(" ", "")}.example`;
}

export function samplePhone(random: Random): string {
  return `+44 20 7946 0${random.integer(100, 999)}`;
}

export function sampleContact(random: Random): {
  name: string;
  company: string;
  email: string;
  phone: string;
} {
  const name = `${random.pick(GIVEN_NAMES)} ${random.pick(FAMILY_NAMES)}`;
  const company = random.pick(COMPANIES);
  return { name, company, email: sampleEmail(name, company), phone: samplePhone(random) };
}
