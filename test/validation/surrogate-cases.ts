import { loadModel } from "../../bridge/files/model.ts";
import { defaultArm, slenderArm, undamped, withMaterial } from "../support/arms.ts";
import { referenceFile } from "../support/files.ts";

const creeping = () => withMaterial(defaultArm(), { creep: { stiffnessRatio: 0.3, relaxationTime: 0.1 } });

/** Quintic moves on which the surrogate is held against the full model. Angles are in degrees. */
export const SURROGATE_CASES = (
  [
    ["`paper`", () => loadModel("paper"), 0, 45, 0.5],
    ["`paper`, plane stress, damped, with a payload", () => loadModel(referenceFile("loaded.json")), 0, 90, 0.5],
    ["`default`", defaultArm, 0, 90, 0.25],
    ["`default`, undamped", () => undamped(defaultArm()), -90, 90, 0.4],
    ["`default` with a payload of 30 kg", () => ({ ...defaultArm(), payload: 30 }), 0, 180, 0.6],
    ["`default` with creep", creeping, 30, -60, 0.3],
    ["slender, sagging by a tenth of its length", slenderArm, 0, 180, 0.8],
    ["slender, with a payload of half its mass", () => ({ ...slenderArm(4e7), payload: 0.22 }), 20, -100, 0.9],
  ] as const
).map(([arm, model, from, to, duration]) => {
  return { name: `${arm}: ${from}° to ${to}° in ${duration} s`, model, from, to, duration, until: duration + 1 };
});
