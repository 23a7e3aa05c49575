import type { Trajectory } from "../../twin/planning/trajectory.ts";
import { formatRow } from "../files/csv.ts";

/** A trajectory as a plan file: CSV, which `simulate --angles` and `move --angles` read. */
export function formatPlan({ timeStep, angle, velocity, acceleration, torque }: Trajectory): string {
  const rows = Array.from(angle, (_, k) =>
    formatRow(k * timeStep, [angle[k], velocity[k], acceleration[k], torque[k]]),
  );
  return `# softarm plan 1\nt,angle,velocity,acceleration,torque\n${rows.join("")}`;
}
