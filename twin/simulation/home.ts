import { massProperties } from "../analysis/inertia.ts";
import { solveStatic } from "../analysis/statics.ts";
import { bodyOf, restLoad } from "../element/body.ts";
import { DivergenceError } from "../errors.ts";
import type { Model } from "../model/model.ts";

const known = new WeakMap<Model, number>();

/** rad, where an arm starts if nobody says: at 0 if it has a rest shape there, and otherwise hanging straight down. */
export function homeAngle(model: Model): number {
  const angle = known.get(model) ?? (standsLevel(model) ? 0 : hangingAngle(model));
  known.set(model, angle);
  return angle;
}

function standsLevel(model: Model): boolean {
  const body = bodyOf(model);
  try {
    solveStatic(body, restLoad(body, 0));
    return true;
  } catch (error) {
    if (error instanceof DivergenceError) return false;
    throw error;
  }
}

/** From the direction of the centre of mass to that of gravity, in whole degrees. */
function hangingAngle(model: Model): number {
  const [x, y] = massProperties(model).centre;
  const [gx, gy] = model.gravity;
  return (Math.round((Math.atan2(x * gy - y * gx, x * gx + y * gy) * 180) / Math.PI) * Math.PI) / 180;
}
