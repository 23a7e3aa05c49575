// Whether a JSON schema still serves the programs that were written against an earlier one.

export interface Schema {
  readonly [keyword: string]: unknown;
  readonly properties?: Record<string, Schema>;
  readonly required?: string[];
  readonly items?: Schema | Schema[];
}

const LOWER_BOUNDS = ["minimum", "exclusiveMinimum", "minItems", "minLength"];
const UPPER_BOUNDS = ["maximum", "exclusiveMaximum", "maxItems", "maxLength"];

function alternativesOf(schema: Schema): Schema[] {
  const { anyOf, oneOf, ...rest } = schema;
  const branches = (anyOf ?? oneOf) as Schema[];
  if (branches) return branches.flatMap((branch) => alternativesOf({ ...rest, ...branch }));
  if (Array.isArray(schema.type)) return schema.type.flatMap((type) => alternativesOf({ ...schema, type }));
  if (Array.isArray(schema.enum)) return schema.enum.map((value) => ({ ...schema, enum: undefined, const: value }));
  return [schema];
}

/**
 * What `today` has lost of `released`. An input must accept all that it accepted, with the same defaults. An output must
 * have each form that it had, with every field of the same type, and what was always there must still be.
 */
export function losses(released: Schema, today: Schema | undefined, direction: "in" | "out", path: string): string[] {
  if (!today) return [`${path} is gone`];
  return alternativesOf(released).flatMap((form) => {
    const candidates = alternativesOf(today).map((candidate) => lossesOfForm(form, candidate, direction, path));
    return candidates.reduce((nearest, next) => (next.length < nearest.length ? next : nearest));
  });
}

function lossesOfForm(released: Schema, today: Schema, direction: "in" | "out", path: string): string[] {
  const found: string[] = [];
  const [narrow, wide] = direction === "in" ? [released, today] : [today, released];
  if (wide.type && wide.type !== narrow.type && !(narrow.type === "integer" && wide.type === "number"))
    found.push(`${path} is no longer of type ${released.type}`);
  if ("const" in today && today.const !== released.const)
    found.push(`${path} cannot be ${released.const ?? "any value"}`);
  for (const key of wide.required ?? []) {
    if (!narrow.required?.includes(key))
      found.push(`${path}.${key} ${direction === "in" ? "is required" : "may be absent"}`);
  }
  if (direction === "in")
    found.push(...tightenings(released, today).map((keyword) => `${path} has another ${keyword}`));
  for (const [key, field] of Object.entries(released.properties ?? {}))
    found.push(...losses(field, today.properties?.[key], direction, `${path}.${key}`));
  for (const [k, item] of [released.items ?? []].flat().entries())
    found.push(...losses(item, Array.isArray(today.items) ? today.items[k] : today.items, direction, `${path}[${k}]`));
  return found;
}

function tightenings(released: Schema, today: Schema) {
  const isRaised = (keyword: string) => Number(today[keyword] ?? -Infinity) > Number(released[keyword] ?? -Infinity);
  const isLowered = (keyword: string) => Number(today[keyword] ?? Infinity) < Number(released[keyword] ?? Infinity);
  // A default may leave the schema for the code, but not change.
  const defaults = [released, today].map((schema) => JSON.stringify(schema.default));
  return [
    ...LOWER_BOUNDS.filter(isRaised),
    ...UPPER_BOUNDS.filter(isLowered),
    ...(today.pattern && today.pattern !== released.pattern ? ["pattern"] : []),
    ...(today.additionalProperties === false && released.additionalProperties !== false ? ["rule for other keys"] : []),
    ...(defaults.every(Boolean) && defaults[0] !== defaults[1] ? ["default"] : []),
  ];
}
