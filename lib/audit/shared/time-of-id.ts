/** An entry's id begins with its time in milliseconds, which is real even for an imported entry. */
export function timeOfId(column: string): string {
  return `to_timestamp(('x' || left(replace(${column}::text, '-', ''), 12))::bit(48)::bigint / 1000.0)`;
}

export function millisecondsOfId(id: string): number {
  return parseInt(id.slice(0, 8) + id.slice(9, 13), 16);
}
