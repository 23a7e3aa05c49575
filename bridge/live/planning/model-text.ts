// A model as text, mesh and all, so that a planner needs no file of its own.
import type { Model } from "../../../twin/model/model.ts";

export function modelToText(model: Model): string {
  return JSON.stringify(model, (_, value) => (ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value));
}

const ARRAYS = new Map<string, (values: number[]) => Float64Array | Int32Array>([
  ["vertices", (values) => Float64Array.from(values)],
  ["midsides", (values) => Float64Array.from(values)],
  ["triangles", (values) => Int32Array.from(values)],
  ["clampEdges", (values) => Int32Array.from(values)],
  ["tipEdges", (values) => Int32Array.from(values)],
]);

/** The text is taken on trust: use the model only in a thread that can be thrown away. */
export function modelFromText(text: string): Model {
  return JSON.parse(text, (key, value) => ARRAYS.get(key)?.(value) ?? value);
}
