// What a column's name tells of it.

/** The name with its spelling taken out: `created_at` and `createdAt` are both `createdat`. */
export const squeezed = (name: string): string => name.toLowerCase().replace(/[^a-z]/g, "");

/** Squeezed, the likeliest first. */
export const NAME_GUESSES = [
  "name",
  "fullname",
  "displayname",
  "title",
  "label",
  "subject",
  "username",
  "email",
  "number",
  "code",
  "slug",
  "sku",
  "reference",
];

/** What each entry says already. It is matched against a squeezed name. */
export const BOOKKEEPING = /^(created|updated|modified|inserted)(at|on|by(id)?)$|^lockversion$/;
