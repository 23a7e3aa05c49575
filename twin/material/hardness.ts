/** Pa, Young's modulus of a rubber with a Shore A hardness, by Gent's relation (1958). It is best from 20 to 80. */
export function modulusOfShoreA(hardness: number): number {
  return (1e6 * 0.0981 * (56 + 7.62336 * hardness)) / (0.137505 * (254 - 2.54 * hardness));
}
