// Figures as messages give them.

export function degrees(angle: number): string {
  return `${Number(((angle * 180) / Math.PI).toFixed(2))}°`;
}

export function percent(fraction: number, digits = 3): string {
  return `${Number((100 * fraction).toPrecision(digits))} %`;
}
