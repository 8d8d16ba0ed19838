/** Whether a key belongs to a field or to a browser shortcut, and so is not ours to take. */
export function isTyping(
  event: Pick<KeyboardEvent, "target" | "ctrlKey" | "metaKey" | "altKey">,
): boolean {
  return (
    event.ctrlKey ||
    event.metaKey ||
    event.altKey ||
    (event.target as Element).matches("input, textarea, select")
  );
}
