import type { Model } from "../model/model.ts";
import { BaseEngine } from "./base.ts";
import type { Snapshot, SubstepListener } from "./engine.ts";
import { PivotPath } from "./pivot-path.ts";
import { MOST_SUBSTEPS, StepControl } from "./step-control.ts";

/** A substep that an engine refuses is halved, up to this many parts of a step. */
const MOST_PARTS = 256;

/** One part of a step, as an engine is asked to take it. */
export class Substep {
  /** s, h */
  length = NaN;
  /** rad, the pivot's angle at its start and at its end */
  from = NaN;
  to = NaN;
}

/**
 * An engine that bends. It takes each step in as many equal substeps as its error asks for, and reports their mean
 * reaction. With a numeric stress guard it takes exactly one.
 */
export abstract class ElasticEngine extends BaseEngine {
  /** @internal */
  substepListener?: SubstepListener;
  protected readonly substep = new Substep();
  private readonly path = new PivotPath();
  private readonly control: StepControl;
  /** [1] how many the last step took */
  private readonly taken = Float64Array.of(1);
  private leastSubsteps = 1;
  private mostSubsteps = MOST_SUBSTEPS;
  private isPinned = false;
  private trial?: Snapshot;

  constructor(model: Model) {
    super(model);
    this.control = new StepControl(model);
    this.changing.push(this.path.memory, this.control.memory, this.taken);
  }

  override get substeps(): number {
    return this.taken[0];
  }

  override get timeError(): number {
    return this.control.error;
  }

  override limitSubsteps(least: number, most: number): void {
    super.limitSubsteps(least, most);
    this.leastSubsteps = least;
    this.mostSubsteps = most;
    this.isPinned = false;
  }

  override pinSubsteps(count: number): void {
    super.pinSubsteps(count);
    this.isPinned = true;
  }

  override forgetTimeError(): void {
    this.control.forget();
  }

  trialTorque(angle: number): number {
    this.trial ??= this.createSnapshot();
    this.save(this.trial);
    try {
      this.step(angle);
      return this.state.torque;
    } finally {
      this.restore(this.trial);
    }
  }

  /** Comes to rest at `nextAngle`, and fills the state and the stored energies. */
  protected abstract comeToRest(start: "static" | "unloaded"): void;

  /** Takes `substep`, and fills the state and the ledger. Where it is too long, changes nothing and returns false. */
  protected abstract takeSubstep(): boolean;

  /** How many substeps the coming step starts with. */
  protected get plannedSubsteps(): number {
    if (this.model.stressGuard !== "auto") return 1;
    return Math.min(Math.max(this.control.substeps, this.leastSubsteps), this.mostSubsteps);
  }

  protected settle(start: "static" | "unloaded"): void {
    const { substep } = this;
    substep.length = this.model.timeStep;
    substep.from = substep.to = this.target.nextAngle;
    this.comeToRest(start);
    this.path.start(this.target);
    this.control.start();
    this.taken[0] = 1;
  }

  protected advance(): void {
    const { state, ledger, substep, path, control } = this;
    let count = this.plannedSubsteps;
    let forceX = 0;
    let forceY = 0;
    let torque = 0;
    path.extend(this.target);
    substep.from = state.angle;
    for (let done = 0; done < count; ) {
      path.moveTo(done + 1, count);
      substep.to = path.angle;
      substep.length = this.model.timeStep / count;
      if (!this.takeSubstep()) {
        if (count >= MOST_PARTS || this.model.stressGuard !== "auto") throw this.diverged();
        count *= 2;
        done *= 2;
        continue;
      }
      done++;
      substep.from = substep.to;
      forceX += state.force_x / count;
      forceY += state.force_y / count;
      torque += state.torque / count;
      if (!this.isPinned) control.observe(state, ledger, substep);
      if (done < count) this.substepListener?.betweenSubsteps(substep);
    }
    state.force_x = forceX;
    state.force_y = forceY;
    state.torque = torque;
    this.taken[0] = count;
    control.choose();
  }
}
