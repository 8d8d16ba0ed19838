/** SQL whose values travel as parameters. Build it with the `sql` tag; pieces nest. */
export class Sql {
  constructor(
    readonly strings: readonly string[],
    readonly values: readonly unknown[],
  ) {}

  toQuery(): { text: string; values: unknown[] } {
    const values: unknown[] = [];
    const render = (piece: Sql): string =>
      piece.strings.reduce((text, next, index) => {
        const value = piece.values[index - 1];
        return text + (value instanceof Sql ? render(value) : `$${values.push(value)}`) + next;
      });
    return { text: render(this), values };
  }
}

export function sql(strings: TemplateStringsArray, ...values: unknown[]): Sql {
  return new Sql(strings, values);
}

/** For SQL that the code puts together, never for a value. */
export function verbatim(text: string): Sql {
  return new Sql([text], []);
}

function join(pieces: Sql[], separator: string): Sql {
  return new Sql(["(", ...pieces.slice(1).map(() => separator), ")"], pieces);
}

/** With commas between them. */
export function list(pieces: Sql[]): Sql {
  return new Sql(
    ["", ...pieces.map((_, index) => (index < pieces.length - 1 ? ", " : ""))],
    pieces,
  );
}

export function all(conditions: (Sql | undefined)[]): Sql {
  const present = conditions.filter((condition) => condition !== undefined);
  return present.length > 0 ? join(present, " and ") : sql`true`;
}

export function any(conditions: Sql[]): Sql {
  return conditions.length > 0 ? join(conditions, " or ") : sql`false`;
}

/** Plain equality for one value, since only that lets an index return rows in order. */
export function isOneOf(expression: Sql, values: readonly string[]): Sql {
  return values.length === 1
    ? sql`${expression} = ${values[0]}`
    : sql`${expression} = any(${values})`;
}

/** As JavaScript's toLowerCase, which the search index uses, whatever the database's locale. */
export function lowerCase(text: Sql): Sql {
  return sql`lower((${text}) collate "und-x-icu")`;
}

/** `settings` covers `settings.shop`, and `hours` covers `hours.monday.open`. */
export function isUnder(expression: Sql, path: string): Sql {
  return sql`starts_with(${expression} || '.', ${`${path}.`})`;
}
