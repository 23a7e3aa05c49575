import { DivergenceError, InputError } from "../errors.ts";
import type { Model } from "../model/model.ts";
import type { EngineKind, Field, Physics, ResetOptions, Snapshot } from "./engine.ts";
import { Ledger } from "./ledger.ts";
import { copyState, createState, type State } from "./state.ts";

// The places in an engine's clock.
const START_TIME = 0;
const STEP_COUNT = 1;

/** What all engines share: the inputs, the clock, and the checks on what goes in and comes out. */
export abstract class BaseEngine implements Physics {
  abstract readonly kind: EngineKind;
  readonly model: Model;
  readonly state: State = createState();
  readonly ledger: Ledger = new Ledger();
  readonly tipForce: Float64Array = new Float64Array(2);
  readonly correctionForce: Float64Array = new Float64Array(2);
  inverted = false;
  /** rad, where the step in hand ends. A field and not an argument, because passing a double allocates it. */
  protected nextAngle = NaN;
  private readonly clock = new Float64Array(2);
  /** All that a step changes beside the state and the ledger. Each engine adds its own. */
  protected readonly changing: Float64Array[] = [this.clock];

  constructor(model: Model) {
    this.model = model;
  }

  get physics(): Physics {
    return this;
  }

  reset(angle: number, { start = "static", time = 0 }: ResetOptions = {}): void {
    if (start !== "static" && start !== "unloaded") {
      throw new InputError(`start is ${JSON.stringify(start)}; it must be "static" or "unloaded".`);
    }
    this.nextAngle = angle;
    this.checkInputs();
    this.settle(start);
    this.clock[START_TIME] = time;
    this.clock[STEP_COUNT] = 0;
    this.finishState();
    this.ledger.open();
  }

  step(angle: number): void {
    this.nextAngle = angle;
    this.checkInputs();
    this.advance();
    this.clock[STEP_COUNT]++;
    this.finishState();
  }

  createSnapshot(): Snapshot {
    return { state: createState(), ledger: new Ledger(), arrays: this.changing.map((array) => array.slice()) };
  }

  save({ state, ledger, arrays }: Snapshot): void {
    copyState(this.state, state);
    ledger.copy(this.ledger);
    for (let k = 0; k < arrays.length; k++) arrays[k].set(this.changing[k]);
  }

  restore({ state, ledger, arrays }: Snapshot): void {
    copyState(state, this.state);
    this.ledger.copy(ledger);
    for (let k = 0; k < arrays.length; k++) this.changing[k].set(arrays[k]);
  }

  abstract readTipFaceVelocity(velocity: Float64Array): void;
  abstract trialTorque(angle: number): number;
  abstract readField(field: Field): void;

  /** Comes to rest at `nextAngle`, and fills the state and the stored energies. */
  protected abstract settle(start: "static" | "unloaded"): void;

  /** Steps from `state.angle` to `nextAngle`, and fills the state and the ledger. */
  protected abstract advance(): void;

  protected diverged(): DivergenceError {
    return new DivergenceError(
      `The model diverged after t = ${this.state.t} s. The motion or the load is too violent for it: ` +
        'check their units, shorten timeStep, or set stressGuard to "auto".',
    );
  }

  private checkInputs(): void {
    const { tipForce, correctionForce } = this;
    if (!Number.isFinite(this.nextAngle + tipForce[0] + tipForce[1] + correctionForce[0] + correctionForce[1])) {
      throw new InputError(`The angle (${this.nextAngle}) and the tip force (${tipForce.join(", ")}) must be finite.`);
    }
  }

  private finishState(): void {
    const { state, ledger } = this;
    state.energy = ledger.kinetic + ledger.elastic + ledger.potential;
    if (!Number.isFinite(state.energy + state.torque + state.tip_vx + state.tip_vy)) throw this.diverged();
    // Counted, not summed, so that no rounding builds up. Dividing by the rate gives 0.006, not 0.006000000000000001.
    state.t = this.clock[START_TIME] + this.clock[STEP_COUNT] / (1 / this.model.timeStep);
    state.angle = this.nextAngle;
  }
}
