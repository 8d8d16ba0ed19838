export function timeText(time: Date | null): string | null {
  // An edit by hand can leave an infinite time, which the driver gives as a number.
  return time && (time.toJSON?.() ?? String(time));
}
