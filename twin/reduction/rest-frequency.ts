import type { ModalEngine } from "../engine/engine.ts";
import { InputError } from "../errors.ts";
import { stiffenedFrequency } from "../material/relaxation.ts";

/** rad/s, of the lowest mode at rest; or unloaded, for an arm that is balanced upright and has none. */
export function restFrequency(engine: ModalEngine): number {
  try {
    return stiffenedFrequency(engine.restMode());
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return stiffenedFrequency(engine.firstMode);
  }
}
