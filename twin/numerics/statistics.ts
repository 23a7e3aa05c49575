import { dot } from "./vectors.ts";

export function mean(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function rms(values: Float64Array): number {
  return Math.sqrt(dot(values, values) / values.length);
}

/** The values less their mean. */
export function centred(values: Float64Array): Float64Array {
  const centre = mean(values);
  return values.map((value) => value - centre);
}

/** The value below which `fraction` of the values lie. */
export function quantile(values: Float64Array, fraction: number): number {
  return values.toSorted()[Math.min(Math.floor(fraction * values.length), values.length - 1)];
}

/** [n − 1] each value less the one before it. */
export function differences(values: Float64Array): Float64Array {
  return values.slice(1).map((value, i) => value - values[i]);
}

/** The deviation of the white noise on a smooth signal. A third difference leaves little signal and √20 of the noise. */
export function whiteNoise(values: Float64Array): number {
  return (1.4826 * quantile(differences(differences(differences(values))).map(Math.abs), 0.5)) / Math.sqrt(20);
}

/** The items in order of rising cost. Each cost is worked out once. */
export function ranked<Item>(items: readonly Item[], cost: (item: Item) => number): Item[] {
  return items
    .map((item) => ({ item, cost: cost(item) }))
    .sort((a, b) => a.cost - b.cost || 0)
    .map(({ item }) => item);
}

/** White noise of unit variance, the same for the same seed: Park and Miller's generator. */
export function noiseSource(seed: number): () => number {
  const modulus = 2 ** 31 - 1;
  let state = (seed * 1_234_567_891) % modulus;
  return (): number => {
    state = (state * 48_271) % modulus;
    return Math.sqrt(12) * (state / modulus - 0.5);
  };
}
