// What a whole plan does to the arm.
import { largest } from "../numerics/vectors.ts";
import { addResponse, joinMotions, type Motion, type Response, speedsOf, standStill } from "./motion.ts";
import type { Problem } from "./problem.ts";
import type { Simulator } from "./simulator.ts";
import { TrialArm } from "./trial-arm.ts";

/** The plain moves' residual is found to within this share. */
const PLAIN_PRECISION = 0.01;

/** What a motion does to the arm. */
export interface Outcome {
  /** [rows] m/s; it runs on for three periods after the last row of the trajectory */
  readonly tipSpeed: Float64Array;
  /** m/s, the peak tip speed while the pivot stands at a waypoint or at the end */
  readonly residual: number;
  /** N·m */
  readonly peakTorque: number;
  readonly peakStrain: number;
  /** @internal [regions] the peak strain in each */
  readonly regionStrains: Float64Array;
}

/** A waypoint with its times in steps. */
export interface Stop {
  readonly from: number;
  readonly to: number;
  readonly steps: number;
  readonly dwellSteps: number;
}

export interface Run {
  readonly motion: Motion;
  readonly response: Response;
}

/** Runs moves one after the other, with their dwells. */
export class Schedule {
  readonly stops: readonly Stop[];
  readonly substeps: number;
  private readonly problem: Problem;
  /** Steps for which the arm is watched at the end. */
  private readonly after: number;

  constructor(problem: Problem, stops: readonly Stop[], after: number, substeps: number) {
    this.problem = problem;
    this.stops = stops;
    this.after = after;
    this.substeps = substeps;
  }

  run(simulator: Simulator, moves: readonly Motion[]): Run {
    const motion = this.join(moves);
    return { motion, response: simulator.respond(motion.angle, this.after, this.substeps) };
  }

  /** The outcome of moves that cancel no vibration, and so need fewer substeps. */
  plainOutcome(simulator: Simulator, moves: readonly Motion[]): Outcome {
    const { angle } = this.join(moves);
    const arm = new TrialArm(this.problem, angle[0]);
    const left = (substeps: number): number => this.outcomeOf(arm.respond(angle, this.after, substeps)).residual;
    let substeps = this.substeps;
    const converged = substeps > 1 ? left(substeps) : NaN;
    while (substeps > 1 && Math.abs(left(substeps >> 1) - converged) < PLAIN_PRECISION * converged) substeps >>= 1;
    return this.outcomeOf(simulator.respond(angle, this.after, substeps));
  }

  outcomeOf({ tipVelocity, torque, peakStrains }: Response): Outcome {
    const tipSpeed = speedsOf(tipVelocity);
    let [row, residual] = [0, 0];
    for (const { steps, dwellSteps } of this.stops) {
      residual = Math.max(residual, largest(tipSpeed.subarray(row + steps, row + steps + dwellSteps + 1)));
      row += steps + dwellSteps;
    }
    residual = Math.max(residual, largest(tipSpeed.subarray(row)));
    const peakStrain = largest(peakStrains);
    return { tipSpeed, residual, peakTorque: largest(torque), peakStrain, regionStrains: peakStrains };
  }

  /** m/s, the residual if the frequency is off by `error`, the worse way. The surrogate tells what that changes. */
  detunedResidual({ motion, response }: Run, error: number): number {
    const { problem, stops, after, substeps } = this;
    const [own, ...detuned] = [1, 1 - error, 1 + error].map((factor) =>
      new TrialArm(problem, stops[0].from, factor).respond(motion.angle, after, substeps),
    );
    const corrected = detuned.map((each) => addResponse(addResponse(each, -1, own), 1, response));
    return Math.max(...corrected.map((each) => this.outcomeOf(each).residual));
  }

  private join(moves: readonly Motion[]): Motion {
    return joinMotions(this.stops.flatMap(({ to, dwellSteps }, i) => [moves[i], standStill(to, dwellSteps)]));
  }
}
