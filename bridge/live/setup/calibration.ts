// The set-up page's calibration: a sweep that asks first, or a recording, or a log; and the fit that waits to be accepted.
import { randomUUID } from "node:crypto";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../../twin/errors.ts";
import type { Model } from "../../../twin/model/model.ts";
import { materialNamed } from "../../../twin/model/named-material.ts";
import type { ModelFile } from "../../../twin/model/schema.ts";
import type { Trajectory } from "../../../twin/planning/trajectory.ts";
import { fileError } from "../../files/errors.ts";
import type { Arm } from "../arm.ts";
import { recordArm } from "../calibrate.ts";
import { arrival } from "../motion/errors.ts";
import type { FitChoice, FitReport, LogRequest, SweepOffer } from "./api.ts";
import type { ChosenArm } from "./choice.ts";
import { HeardSensors } from "./heard-sensors.ts";
import type { JobContext } from "./jobs.ts";
import type { ReplaceableTwin } from "./replaceable-twin.ts";
import type { SetupThread } from "./thread.ts";
import { inPageTerms } from "./wording.ts";

/** s for which an arm that is moved by hand is recorded */
const LISTENING = 10;
/** ms for which a sweep's offer holds */
const OFFERED_FOR = 300_000;
const PROGRESS_MS = 100;

export interface PendingFit {
  readonly description: ModelFile;
  readonly report: FitReport;
  /** its path */
  readonly log: string;
  /** It is of the simulated motor's arm, and so tells nothing of a real one. */
  readonly isSimulated: boolean;
}

export class Calibrator {
  /** It holds only for the arm that it was made on. */
  fit?: PendingFit;
  private readonly twin: ReplaceableTwin;
  private readonly thread: SetupThread;
  private readonly uploads: string;
  private heard = new HeardSensors();
  private offer?: { id: string; model: Model; trajectory: Trajectory; expires: number };

  constructor(twin: ReplaceableTwin, thread: SetupThread, uploads: string) {
    this.twin = twin;
    this.thread = thread;
    this.uploads = uploads;
    twin.on("arm", (arm) => this.follow(arm));
  }

  get sensors(): string[] {
    return this.heard.usable;
  }

  /** Why the arm cannot be recorded, if it cannot. A simulated one needs no sensor. */
  get sensorProblem(): string | undefined {
    const lack = this.isSimulated ? undefined : this.heard.lack;
    return lack && inPageTerms(this.twin.arm?.sensorDoubt ?? lack);
  }

  /** Nothing moves. */
  async offerSweep(context: JobContext): Promise<SweepOffer> {
    this.offer = undefined;
    const arm = this.requireReady();
    const { executor, settings } = arm;
    // It ends the demo's own motion.
    if (this.isSimulated) await executor.stop();
    const { reason, state } = executor.status;
    if (reason) throw new InputError(reason);
    if (state !== "idle" && state !== "holding") throw new InputError("The motor is moving. Stop it first.");
    const request = { from: executor.startAngle, limits: executor.limits };
    const { trajectory, band, peaks, mass } = await this.thread.run("sweep", [settings.model, request], context);
    this.offer = { id: randomUUID(), model: settings.model, trajectory, expires: performance.now() + OFFERED_FOR };
    return { id: this.offer.id, from: request.from, duration: durationOf(trajectory), band, peaks, mass };
  }

  /** Runs the very sweep that the user was shown. */
  async sweep(id: string, choice: FitChoice, context: JobContext): Promise<void> {
    const { offer } = this;
    this.offer = undefined;
    // Its torque and its strain do not hold for a payload that has been adopted since.
    if (offer?.id !== id || performance.now() > offer.expires || offer.model !== this.twin.arm?.settings.model) {
      throw new InputError("That sweep is out of date. Press “Calibrate” again.");
    }
    const { trajectory } = offer;
    await this.record(choice, context, async ({ executor }) => {
      context.signal.throwIfAborted();
      context.signal.addEventListener("abort", stop);
      context.report("Switching the motor on");
      try {
        const move = await executor.execute(async (from) => ({ trajectory, target: from }));
        await showTime("Sweeping", durationOf(trajectory), context, arrival(move));
      } finally {
        context.signal.removeEventListener("abort", stop);
      }
      function stop(): void {
        void executor.stop();
      }
    });
  }

  listen(choice: FitChoice, context: JobContext): Promise<void> {
    const wait = (): Promise<void> => sleep(1000 * LISTENING, undefined, { signal: context.signal });
    return this.record(choice, context, () => showTime("Recording: pluck the arm now", LISTENING, context, wait()));
  }

  fitLog({ log, ...options }: LogRequest, context: JobContext): Promise<void> {
    const path = join(this.uploads, log.id);
    context.names.set(path, log.name);
    return this.fitFile(path, options, false, context);
  }

  private get isSimulated(): boolean {
    return this.twin.choice.motor.source === "simulated";
  }

  private follow(arm: Arm): void {
    this.offer = undefined;
    const heard = new HeardSensors();
    this.heard = heard;
    arm.on("inputs", (inputs) => heard.take(inputs));
  }

  private requireReady(): Arm {
    const arm = this.twin.requireArm();
    const { sensorProblem } = this;
    if (sensorProblem) throw new InputError(sensorProblem);
    this.requireSlack(arm);
    return arm;
  }

  private requireSlack({ actuation }: Arm): void {
    if (actuation.latest.every((value) => value === 0)) return;
    throw new InputError("The fit assumes no tension in tendons and no pressure in chambers. Set their inputs to 0.");
  }

  /** The fit reads the recording from its file, so `softarm calibrate` can repeat it. */
  private async record(
    choice: FitChoice,
    context: JobContext,
    experiment: (arm: Arm) => Promise<unknown>,
  ): Promise<void> {
    const arm = this.requireReady();
    // A wrong name must not cost a sweep.
    materialNamed(arm.settings.model, choice.material);
    const log = await recordArm(arm, () => experiment(arm));
    this.requireSlack(arm);
    const path = join(this.uploads, `${randomUUID()}.csv`);
    context.names.set(path, "The recording");
    await mkdir(this.uploads, { recursive: true }).catch((error) =>
      Promise.reject(fileError(error, "write", this.uploads)),
    );
    await this.thread.run("writeLog", [path, log], context);
    await this.fitFile(path, choice, this.isSimulated, context);
  }

  /** A fit that knew nothing of an adopted payload would blame the material for it. */
  private armToFit({ notes }: JobContext): Pick<ChosenArm, "description" | "model"> {
    const { description, model } = this.twin.choice.arm;
    const payload = this.twin.adoptedPayload;
    if (payload === undefined) return { description, model };
    notes.push(`The fit starts from the adopted payload of ${payload} kg. “Accept” saves the payload with the model.`);
    return { description: { ...description, payload }, model: { ...model, payload } };
  }

  private async fitFile(
    log: string,
    options: Omit<LogRequest, "log">,
    isSimulated: boolean,
    context: JobContext,
  ): Promise<void> {
    this.fit = undefined;
    const { description, model } = this.armToFit(context);
    context.report("Reading the log");
    const found = await this.thread.run("fit", [description, model, log, options], context);
    const warnings = [...context.notes, ...found.report.warnings.map((warning) => inPageTerms(warning))];
    const report = { ...found.report, id: randomUUID(), warnings };
    // Plans trust a model as far as its tolerance says, and only a real arm can earn it a narrow one.
    const { frequencyTolerance } = isSimulated ? description : found.description;
    this.fit = { description: { ...found.description, frequencyTolerance }, report, log, isSimulated };
  }
}

function durationOf({ angle, timeStep }: Trajectory): number {
  return (angle.length - 1) * timeStep;
}

/** Reports the share of `seconds` that has passed, until `work` ends. */
async function showTime(stage: string, seconds: number, { report }: JobContext, work: Promise<unknown>): Promise<void> {
  const start = performance.now();
  const timer = setInterval(
    () => report(stage, Math.min((performance.now() - start) / 1000 / seconds, 1)),
    PROGRESS_MS,
  );
  await work.finally(() => clearInterval(timer));
}
