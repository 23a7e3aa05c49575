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

/** A stress or a modulus in Pa, in the unit that suits its size. */
export function pressure(value: number, digits = 3): string {
  const { symbol, size } = pressureUnit(value);
  return `${Number((value / size).toPrecision(digits))} ${symbol}`;
}

export function pressureUnit(value: number): { symbol: string; size: number } {
  const power = [1e3, 1e6, 1e9].filter((size) => Math.abs(value) >= size).length;
  return { symbol: ["Pa", "kPa", "MPa", "GPa"][power], size: 1000 ** power };
}
