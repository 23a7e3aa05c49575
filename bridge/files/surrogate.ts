import { type SurrogateError, surrogateError } from "../../twin/accuracy/surrogate.ts";
import { isDear } from "../../twin/engine/cost.ts";
import type { Model } from "../../twin/model/model.ts";
import { contentKey, reductionOf } from "../../twin/reduction/cache.ts";
import { homeAngle } from "../../twin/simulation/home.ts";
import { percent } from "../../twin/words.ts";
import { onSpareCores } from "../threads/runner.ts";
import { diskStore } from "./cache.ts";
import { withProgress } from "./progress.ts";

const TRUSTED_ERROR = { plane: 0.01, solid: 0.02 };
/** Raise it with any change to the move on which a surrogate's error is measured. */
const TRIAL_VERSION = 2;
const BUILDING = "Building the surrogate of this mesh, which may take minutes. It is kept, so the next start is quick.";

/**
 * Loads a model's surrogate from the disk cache, or builds and stores it. Engines and plans then find it in memory.
 * `notify` hears of a long build as it begins.
 */
export function prepareSurrogate(model: Model, notify?: (message: string) => void): void {
  let isNews = isDear(model);
  withProgress("Building the surrogate", (update) => {
    const report = (done: number): void => {
      if (isNews) notify?.(BUILDING);
      isNews = false;
      update(done);
    };
    reductionOf(model, diskStore(), report, onSpareCores);
  });
}

/** `homeAngle`, from the disk cache if it is there: it takes a static solve of the full model. */
export function knownHomeAngle(model: Model): number {
  return remember("home", model, homeAngle);
}

/** Prepares the surrogate, and compares it with the full model, unless that is in the disk cache. */
export function knownSurrogateError(model: Model): SurrogateError {
  prepareSurrogate(model);
  return remember(`error${TRIAL_VERSION}`, model, () =>
    withProgress("Measuring the surrogate's error", (report) => surrogateError(model, undefined, report)),
  );
}

function remember<Value>(name: string, model: Model, find: (model: Model) => Value): Value {
  const { mesh, solid, ...rest } = model;
  return diskStore().remember(`${name}-${contentKey({ mesh, solid }, rest)}`, () => find(model));
}

/** Prepares the surrogate, and says in a sentence how near it is to the full model. */
export function describeSurrogate(model: Model, notify?: (message: string) => void): string {
  prepareSurrogate(model, notify);
  const error = knownSurrogateError(model);
  const move = `${Number(((error.angle * 180) / Math.PI).toPrecision(3))}° in ${error.duration.toPrecision(2)} s${model.actuators ? ", as each input rises" : ""}`;
  const trusted = Math.max(error.tipVelocity, error.torque) <= TRUSTED_ERROR[model.solid ? "solid" : "plane"];
  return (
    `The surrogate differs from the full model by ${percent(error.tipVelocity, 2)} in tip velocity and ` +
    `${percent(error.torque, 2)} in torque (RMS, for ${move}).${trusted ? "" : " For this arm, --engine fe is safer."}`
  );
}
