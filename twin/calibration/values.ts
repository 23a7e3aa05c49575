// The values that a calibration reports, and when a log has determined each.
import type { Material } from "../material/material.ts";
import type { ModelParameterisation, Unknown, Unknowns } from "./parameterisation.ts";

export type ValueName =
  "youngsModulus" | "retardationTime" | "stiffnessRatio" | "relaxationTime" | "payload" | "angleZero";

export interface Value {
  readonly name: ValueName;
  /** The unknown that frees it. */
  readonly unknown: Unknown;
  readonly read: (unknowns: Unknowns) => number;
  /** With a larger standard deviation, the value is not determined. `omega` is the first mode's. */
  readonly limit: (value: number, omega: number) => number;
}

/** Where two values cannot be told apart, the later one gives way. */
export function valuesOf(parameterisation: ModelParameterisation): Value[] {
  const material = (unknowns: Unknowns): Material => parameterisation.modelAt(unknowns).material;
  // A value that is truly 0 can only be bounded, so each such limit has a floor.
  return [
    {
      name: "youngsModulus",
      unknown: "logOmega",
      read: (unknowns) => material(unknowns).youngsModulus,
      limit: (modulus) => 0.1 * modulus,
    },
    {
      name: "retardationTime",
      unknown: "damping",
      read: (unknowns) => material(unknowns).retardationTime,
      // From 0.5 % to 2 % as a damping ratio. With no vibration to go by, a fit damps the encoder's noise heavily.
      limit: (time, omega) => Math.min(Math.max(0.3 * time, 0.01 / omega), 0.04 / omega),
    },
    {
      name: "stiffnessRatio",
      unknown: "creepRatio",
      read: (unknowns) => material(unknowns).creep?.stiffnessRatio ?? 0,
      limit: (ratio) => Math.max(0.4 * ratio, 0.025),
    },
    {
      name: "relaxationTime",
      unknown: "logRelaxation",
      read: (unknowns) => material(unknowns).creep?.relaxationTime ?? NaN,
      limit: (time) => 0.7 * time,
    },
    {
      name: "payload",
      unknown: "payload",
      read: ({ payload = parameterisation.model.payload }) => payload,
      limit: (payload) => Math.max(0.2 * payload, 0.05 * parameterisation.mode.mass),
    },
    { name: "angleZero", unknown: "zero", read: ({ zero = 0 }) => zero, limit: () => Math.PI / 90 },
  ];
}
