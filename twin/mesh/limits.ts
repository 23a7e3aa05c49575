import { InputError } from "../errors.ts";
import type { ElementOrder } from "./mesh.ts";

/** Eighty times the paper's mesh. Far beyond it the factor no longer fits in WebAssembly's memory. */
const MAX_UNKNOWNS = 200_000;

/** Refuses a mesh that is too large, before the work of building it. A triangle brings about order² unknowns. */
export function checkMeshSize(triangles: number, order: ElementOrder, advice: string): void {
  const most = Math.floor(MAX_UNKNOWNS / order ** 2);
  if (triangles <= most) return;
  const [count, limit] = [triangles, most].map((value) => value.toLocaleString("en"));
  throw new InputError(`The mesh has ${count} triangles, and the limit at order ${order} is ${limit}. ${advice}`);
}
