/** The structured lines among a server's output, but for one that is still being written. */
export function logLines(stdout) {
  return (stdout.match(/^\{.*\n/gm) ?? []).map((line) => JSON.parse(line));
}

export function complaintsIn(stdout) {
  return stdout.match(/^\{"level":"(warn|error)".*/gm) ?? [];
}
