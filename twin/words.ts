// Figures as messages give them.

export function degrees(angle: number): string {
  return `${Number(((angle * 180) / Math.PI).toFixed(2))}°`;
}

export function percent(fraction: number, digits = 3): string {
  return `${Number((100 * fraction).toPrecision(digits))} %`;
}

/** A time without the noise of summing steps, such as 0.006000000000000001. Epoch times need every digit. */
export function formatTime(t: number): string {
  return String(Math.abs(t) < 1e6 ? Number(t.toPrecision(15)) : t);
}
