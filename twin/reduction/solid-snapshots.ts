// The strains and stresses of a solid in a pose, and along the small motions about it.
import type { SolidBody } from "../element/body.ts";
import { gradientOf } from "../element/common/fields.ts";
import { COMPONENTS, wholeStress } from "../element/solid/tensors.ts";
import { addScaled, scaled } from "../numerics/vectors.ts";
import { split } from "./deviator.ts";
import type { Pose } from "./poses.ts";
import type { PoseSnapshot, Snapshot } from "./solid-samples.ts";

/** Of a small motion: the share by which the stress along it is differenced. */
const DIFFERENCE_STEP = 1e-4;

export interface StrainedPose {
  readonly pose: PoseSnapshot;
  /** [tangents] */
  readonly motions: Snapshot[];
  /** [points] the pose's principal strains */
  readonly peak: Float64Array;
}

export function strainsIn(body: SolidBody, { shape, tangents }: Omit<Pose, "weights">): StrainedPose {
  const { grid, continuum } = body;
  const H = gradientOf(grid, shape);
  const strain = continuum.strainOf(H);
  const response = continuum.respond(strain);
  const stress = wholeStress(body, strain, response.stress);
  const motions = tangents.map((tangent) => {
    const rate = continuum.rateOf(H, gradientOf(grid, tangent));
    const step = scaled(rate, DIFFERENCE_STEP);
    const next = wholeStress(body, addScaled(strain.slice(), 1, step), continuum.linearisedStress(response, step));
    return {
      strain: split(rate, COMPONENTS),
      stress: split(scaled(addScaled(next, -1, stress), 1 / DIFFERENCE_STEP), 6),
    };
  });
  return {
    pose: { strain: split(strain, COMPONENTS), stress: split(stress, 6), energy: response.energy },
    motions,
    peak: continuum.principalStrains(strain),
  };
}
