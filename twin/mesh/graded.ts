import type { ElementOrder, Mesh } from "./mesh.ts";
import { type Geometry, uniformMesh } from "./slotted.ts";

/** A mesh of the built-in arm that is accurate at this order. */
export function gradedMesh(geometry: Geometry, order: ElementOrder): Mesh {
  return uniformMesh(geometry, geometry.height / order, order);
}
