// The third step: a sweep that asks first, a pluck or a log; then the fit, to accept or to discard.
import type { FitChoice, LogRequest, SetupState, SweepOffer, Upload } from "../../../bridge/live/setup/api.ts";
import { pairsIn } from "../../../twin/pairs.ts";
import { DEGREE, significant } from "../page/format.ts";
import { byId, field, onFile, onSubmit, setOptions, valuesOf, write, writeFigures } from "./dom.ts";
import { FitView } from "./fit-view.ts";
import { call, runJob, upload } from "./server.ts";
import { goOn, Step } from "./step.ts";
import { degrees, mass } from "./units.ts";

export class CalibrationStep {
  private readonly step = new Step("calibration", ["offerSweep", "sweep", "listen", "fitLog", "accept"]);
  private readonly form = byId<HTMLFormElement>("fit-form");
  private readonly view = new FitView();
  private log?: Upload;
  /** The id of the one that is shown, or is being fetched. */
  private fit?: string;
  private materials = "";

  constructor() {
    const { step } = this;
    const onClick = (id: string, work: () => Promise<unknown>): void =>
      byId(id).addEventListener("click", () => step.attempt(work));
    onClick("calibrate", () => this.sweep());
    onClick("listen", () => runJob("listen", this.choice));
    onClick("accept", async () => goOn("saved", await runJob("accept", { fit: this.fit ?? "" })));
    onClick("discard", () => call("discard", {}));
    onSubmit(this.form, () => step.attempt(() => this.fitLog()));
    onFile(byId("log"), step.card, (file) =>
      step.attempt(async () => {
        this.log = await upload(file);
        byId("refit").hidden = false;
        this.form.requestSubmit();
      }),
    );
  }

  show({ arm, motor, twin, job, fit }: SetupState): void {
    this.step.show(arm.isCalibrated ? "Calibrated" : "Not calibrated yet", arm.isCalibrated, job);
    const isSensed = twin !== undefined && twin.sensorProblem === undefined;
    write("sensors", twin?.sensorProblem ?? describeSweep(twin?.sensors ?? [], motor.source === "simulated"));
    const isBusy = job !== undefined && job.name !== "preview";
    write("sweep-refusal", twin?.refusal && !isBusy ? `A sweep cannot run. ${twin.refusal}` : "");
    // These stay within the keyboard's reach, and the twin says why it refuses them.
    byId("calibrate").ariaDisabled = String(isBusy || !isSensed || twin?.refusal !== undefined);
    byId("listen").ariaDisabled = String(isBusy || !isSensed);
    this.offerMaterials(arm.materials);
    if (fit !== this.fit) void this.showFit(fit);
  }

  private get choice(): FitChoice {
    return { fit: new FormData(this.form).getAll("fit") as FitChoice["fit"], material: valuesOf(this.form).material };
  }

  private offerMaterials(names: readonly string[]): void {
    if (JSON.stringify(names) === this.materials) return;
    this.materials = JSON.stringify(names);
    setOptions(field(this.form, "material"), [["", "The main one"], ...names.map((name) => [name, name] as const)]);
    byId("material-choice").hidden = names.length === 0;
  }

  private async sweep(): Promise<void> {
    const offer = await runJob("offerSweep", {});
    if (await confirmSweep(offer)) await runJob("sweep", { offer: offer.id, ...this.choice });
  }

  private async fitLog(): Promise<void> {
    if (!this.log) return;
    const { start, column, unit, since, until } = valuesOf(this.form);
    await runJob("fitLog", {
      ...this.choice,
      log: this.log,
      start: start as LogRequest["start"],
      column: column ? pairsIn(column) : undefined,
      unit: unit ? pairsIn(unit) : undefined,
      since: since ? Number(since) : undefined,
      until: until ? Number(until) : undefined,
    }).catch((error) => {
      // The refusal may name one of these fields.
      this.form.querySelector("details")?.toggleAttribute("open", true);
      throw error;
    });
  }

  private async showFit(id: string | undefined): Promise<void> {
    this.fit = id;
    const report = id === undefined ? null : await call("fit", {}).catch(() => null);
    if (id !== this.fit) return;
    // If it did not come, the next state brings another try.
    this.fit = report?.id;
    this.view.show(report);
    for (const button of ["accept", "discard"]) byId(button).hidden = !report;
    if (report && this.step.card.contains(document.activeElement)) byId("fit-title").focus();
  }
}

function describeSweep(sensors: readonly string[], isSimulated: boolean): string {
  return [
    "Calibrate shakes the pivot gently, records the arm, and fits its stiffness and damping. It asks you before it moves.",
    sensors.length > 0 && `Sensors: ${sensors.join(", ")}.`,
    isSimulated && "The motor is the simulated one, so only an uploaded log can calibrate your real arm.",
  ]
    .filter(Boolean)
    .join(" ");
}

function confirmSweep({ from, duration, band, peaks, mass: kilograms }: SweepOffer): Promise<boolean> {
  const dialog = byId<HTMLDialogElement>("question");
  const [low, high] = band.map((frequency) => significant(frequency, 2));
  write(
    "question-text",
    `The motor will be switched on, and will shake the arm to both sides of ${degrees(from)}, at ${low} to ${high} Hz. It then goes on holding the arm.`,
  );
  writeFigures("question-figures", [
    ["Angle", `±${significant(peaks.angle / DEGREE, 2)}°`],
    ["Time", `${significant(duration, 2)} s`, "half of it at rest"],
    ["Speed", `${significant(peaks.speed / DEGREE, 2)}°/s`],
    ["Torque", `${significant(peaks.torque, 2)} N·m`, `for an arm of ${mass(kilograms)}`],
    ["The tip swings by", `±${significant(1000 * peaks.swing, 2)} mm`],
    ["Strain", `${significant(100 * peaks.strain, 2)} %`],
  ]);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true }),
  );
}
