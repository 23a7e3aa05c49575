// Documents that are generated from the code. Each *.reference.ts beside this file exports one as its default.
import { readdirSync } from "node:fs";

export interface Reference {
  /** from the repository's root */
  readonly path: string;
  render(): string | Promise<string>;
}

export function findReferences(): Promise<Reference[]> {
  const files = readdirSync(import.meta.dirname).filter((file) => file.endsWith(".reference.ts"));
  return Promise.all(files.map(async (file) => (await import(`${import.meta.dirname}/${file}`)).default));
}
