// The building blocks of the schemas. Zod's numbers are finite, so no schema lets a NaN through.
import { z } from "zod";

/** A number whose description ends with its unit in brackets. */
export function quantity(description: string, unit: string): z.ZodNumber {
  return z.number().describe(`${description} [${unit}]`);
}

/** A list of numbers, likewise. */
export function series(description: string, unit: string): z.ZodArray<z.ZodNumber> {
  return z.array(z.number()).describe(`${description} [${unit}]`);
}

export function count(description: string): z.ZodInt {
  return z.int().nonnegative().describe(description);
}
