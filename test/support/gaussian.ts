import { seededRandom } from "./encoder.ts";

/** Normal, with unit variance, the same for the same seed. */
export function seededGaussian(seed: number) {
  const random = seededRandom(seed);
  return () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
