import { massProperties } from "../analysis/inertia.ts";
import type { ModalEngine } from "../engine/engine.ts";
import { createEngine } from "../factory/engine.ts";
import type { FirstMode } from "../reduction/first-mode.ts";

/**
 * The observer works in the first mode's own units, so that one tuning serves every arm. Time is the mode's phase, a
 * velocity is divided by its frequency, and a force is the deflection of the tip that it would hold. All are then m.
 */
export interface Scales {
  /** rad, a = ωτ/2 */
  readonly halfStep: number;
  /** N at the tip face, for each m */
  readonly stiffness: number;
  /** m, the lever arm of that force about the pivot */
  readonly lever: number;
  /** N·m at the pivot, for each m of force that accelerates the mode */
  readonly inertialTorque: number;
  /** The first mode's part in the deflection under a steady force at the tip. */
  readonly staticShare: number;
  /** m, the sag of the level arm under Earth's gravity */
  readonly sag: number;
  /** m, the arm's length, or less for an arm so stiff that its bending is lost in a sensor's noise */
  readonly size: number;
  /** m, the largest believable disagreement, and the largest correction */
  readonly maxError: number;
}

const EARTH_GRAVITY = 9.81;
const SIZE_IN_SAGS = 100;
const MAX_ERROR_IN_LENGTHS = 0.25;
const MAX_ERROR_STRAIN = 0.15;

export function scalesOf({ model, firstMode }: ModalEngine, mode: FirstMode): Scales {
  const { omega, tipAmplitude, length } = mode;
  const { massMoment, tipFace } = firstMode;
  const [x, y] = mode.restDirection;
  const stiffness = omega ** 2 / (tipAmplitude * (tipFace[0] * x + tipFace[1] * y));
  const face = massProperties(model).tipFace;

  const probe = createEngine({ ...model, gravity: [0, 0] }, "surrogate");
  probe.tipForce.set([x, y].map((part) => part * stiffness * 1e-4 * length));
  probe.reset(0);
  const deflection = x * probe.state.tip_ux + y * probe.state.tip_uy;
  const sag = (EARTH_GRAVITY * Math.hypot(...massMoment) * Math.abs(tipAmplitude)) / omega ** 2;
  return {
    halfStep: (omega * model.timeStep) / 2,
    stiffness,
    lever: face[0] * y - face[1] * x,
    inertialTorque: (firstMode.angularMomentum * omega ** 2) / tipAmplitude,
    staticShare: (tipAmplitude * probe.modalState.amplitude) / deflection,
    sag,
    size: Math.min(length, SIZE_IN_SAGS * sag),
    maxError: Math.min(MAX_ERROR_IN_LENGTHS * length, (MAX_ERROR_STRAIN * deflection) / probe.state.peak_strain),
  };
}
