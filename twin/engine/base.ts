import { DivergenceError, InputError } from "../errors.ts";
import type { Model } from "../model/model.ts";
import type { Engine, EngineKind, Field, ResetOptions } from "./engine.ts";
import { Ledger } from "./ledger.ts";
import { copyState, createState, type State } from "./state.ts";

/** A copy of what `BaseEngine` keeps. */
export interface Accounts {
  readonly state: State;
  readonly ledger: Ledger;
  startTime: number;
  stepCount: number;
}

/** What all engines share: the inputs, the clock, and the checks on what goes in and comes out. */
export abstract class BaseEngine implements Engine {
  abstract readonly kind: EngineKind;
  readonly model: Model;
  readonly state: State = createState();
  readonly ledger: Ledger = new Ledger();
  readonly tipForce: Float64Array = new Float64Array(2);
  readonly correctionForce: Float64Array = new Float64Array(2);
  inverted = false;
  /** rad, where the step in hand ends. A field and not an argument, because passing a double allocates it. */
  protected nextAngle = NaN;
  private startTime = NaN;
  private stepCount = 0;

  constructor(model: Model) {
    this.model = model;
  }

  reset(angle: number, { start = "static", time = 0 }: ResetOptions = {}): void {
    if (start !== "static" && start !== "unloaded") {
      throw new InputError(`start is ${JSON.stringify(start)}; it must be "static" or "unloaded".`);
    }
    this.nextAngle = angle;
    this.checkInputs();
    this.settle(start);
    this.startTime = time;
    this.stepCount = 0;
    this.finishState();
    this.ledger.open();
  }

  step(angle: number): void {
    this.nextAngle = angle;
    this.checkInputs();
    this.advance();
    this.stepCount++;
    this.finishState();
  }

  abstract trialTorque(angle: number): number;
  abstract readField(field: Field): void;

  /** Comes to rest at `nextAngle`, and fills the state and the stored energies. */
  protected abstract settle(start: "static" | "unloaded"): void;

  /** Steps from `state.angle` to `nextAngle`, and fills the state and the ledger. */
  protected abstract advance(): void;

  protected createAccounts(): Accounts {
    return { state: createState(), ledger: new Ledger(), startTime: NaN, stepCount: 0 };
  }

  protected saveAccounts(accounts: Accounts): void {
    copyState(this.state, accounts.state);
    accounts.ledger.copy(this.ledger);
    accounts.startTime = this.startTime;
    accounts.stepCount = this.stepCount;
  }

  protected restoreAccounts(accounts: Accounts): void {
    copyState(accounts.state, this.state);
    this.ledger.copy(accounts.ledger);
    this.startTime = accounts.startTime;
    this.stepCount = accounts.stepCount;
  }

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
    state.t = this.startTime + this.stepCount / (1 / this.model.timeStep);
    state.angle = this.nextAngle;
  }
}
