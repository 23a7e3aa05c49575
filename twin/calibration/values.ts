// The values that a calibration reports, and when a log has determined each.
import type { Family, Unknown, Unknowns } from "./unknowns.ts";

export type ValueName =
  "youngsModulus" | "retardationTime" | "stiffnessRatio" | "relaxationTime" | "payload" | "angleZero";

export interface Value {
  readonly name: ValueName;
  /** The unknown that frees it. */
  readonly unknown: Unknown;
  readonly read: (unknowns: Unknowns) => number;
  /** With a larger standard deviation, the value is not determined. */
  readonly limit: (unknowns: Unknowns) => number;
}

/** Where two values cannot be told apart, the later one gives way. */
export function valuesOf(family: Family): Value[] {
  const value = (name: ValueName, unknown: Unknown, read: Value["read"], share: number, floor: number): Value => ({
    name,
    unknown,
    read,
    limit: (unknowns) => Math.max(share * read(unknowns), floor),
  });
  const material = (unknowns: Unknowns): Family["model"]["material"] => family.modelAt(unknowns).material;
  // A value that is truly 0 can only be bounded. The floors are a damping ratio of 0.5 %, a stiffness ratio of 0.025,
  // a payload that shifts the frequency by 2.5 %, and 2°.
  return [
    value("youngsModulus", "logOmega", (u) => material(u).youngsModulus, 0.1, 0),
    value("retardationTime", "damping", (u) => material(u).retardationTime, 0.3, 0.01 / family.mode.omega),
    value("stiffnessRatio", "creepRatio", (u) => material(u).creep?.stiffnessRatio ?? 0, 0.4, 0.025),
    value("relaxationTime", "logRelaxation", (u) => material(u).creep?.relaxationTime ?? NaN, 0.7, 0),
    value("payload", "payload", (u) => u.payload ?? family.model.payload, 0.2, 0.05 * family.mode.mass),
    value("angleZero", "zero", (u) => u.zero ?? 0, 0, 0.035),
  ];
}
