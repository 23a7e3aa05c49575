/** Where the energy is, and where it has come from since the last reset. All in J. */
export class Ledger {
  /** of the motion; with a numeric stress guard, it includes the guard's added mass */
  kinetic = NaN;
  /** stored in the material */
  elastic = NaN;
  /** −∫ f_b·u, of gravity and the model's constant loads */
  potential = NaN;
  /** the total at the last reset */
  initial = NaN;
  /** done by the pivot on the arm */
  pivotWork = NaN;
  /** done by the tip force and the added body force */
  loadWork = NaN;
  /** done by the tendons */
  tendonWork = NaN;
  /** done by the chambers */
  chamberWork = NaN;
  /** done by an observer's correction */
  correctionWork = NaN;
  /** the step's defect: what its linearisation has added, which is of third order in the substep or higher */
  guardWork = NaN;
  /** lost to damping and creep */
  dissipated = NaN;

  /** kinetic, elastic and potential */
  get total(): number {
    return this.kinetic + this.elastic + this.potential;
  }

  /** The energy that no entry explains: rounding error alone. */
  get imbalance(): number {
    const supplied =
      this.pivotWork + this.loadWork + this.tendonWork + this.chamberWork + this.correctionWork + this.guardWork;
    return this.total - this.initial - supplied + this.dissipated;
  }

  /** @internal Starts the accounts from the energy that is stored now. */
  open(): void {
    this.initial = this.total;
    this.pivotWork = 0;
    this.loadWork = 0;
    this.tendonWork = 0;
    this.chamberWork = 0;
    this.correctionWork = 0;
    this.guardWork = 0;
    this.dissipated = 0;
  }

  /** @internal */
  copy(from: Ledger): void {
    this.kinetic = from.kinetic;
    this.elastic = from.elastic;
    this.potential = from.potential;
    this.initial = from.initial;
    this.pivotWork = from.pivotWork;
    this.loadWork = from.loadWork;
    this.tendonWork = from.tendonWork;
    this.chamberWork = from.chamberWork;
    this.correctionWork = from.correctionWork;
    this.guardWork = from.guardWork;
    this.dissipated = from.dissipated;
  }
}
