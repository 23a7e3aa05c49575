// Answers the set-up page. Each change of the arm or the motor is saved as a version, and then runs.
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type * as z from "zod";
import { InputError } from "../../../twin/errors.ts";
import { BUILT_IN_MODELS } from "../../../twin/model/built-in.ts";
import type { ModelFile } from "../../../twin/model/schema.ts";
import { loadDescription } from "../../files/model.ts";
import { listVersions, saveVersion, type Version } from "../../files/versions.ts";
import { parse } from "../../mqtt/messages/decode.ts";
import type { SetupService } from "../dashboard/launch.ts";
import { limitsOf } from "../motor/options.ts";
import {
  CALLS,
  type CallName,
  JOBS,
  type JobName,
  type RequestOf,
  type Results,
  type Saved,
  type SavedVersion,
  type SetupState,
} from "./api.ts";
import { Calibrator } from "./calibration.ts";
import { type Choice, type ChosenArm, type Command, warnOfMovedLimits, withinLimits } from "./choice.ts";
import { descriptionOf } from "./description.ts";
import { type JobContext, Jobs } from "./jobs.ts";
import { MotorChoice } from "./motor-choice.ts";
import type { Ports } from "./ports.ts";
import type { ReplaceableTwin } from "./replaceable-twin.ts";
import { SetupThread } from "./thread.ts";
import { inPageTerms } from "./wording.ts";

// biome-ignore lint/suspicious/noConfusingVoidType: a handler with no result returns nothing
type Result<Name extends keyof Results> = Results[Name] extends null ? void : Results[Name];
type Calls = { [Name in CallName]: (request: RequestOf<Name>) => Result<Name> | Promise<Result<Name>> };
type Work = { [Name in JobName]: (request: RequestOf<Name>, context: JobContext) => Promise<Result<Name>> };

interface Change {
  /** What the list of versions says of it. */
  readonly note: string;
  readonly log?: string;
  /** Done while no twin has a motor. */
  readonly between?: () => void;
}

export class Setup implements SetupService {
  readonly uploads: string;
  private readonly folder: string;
  private readonly command: Command;
  private readonly twin: ReplaceableTwin;
  private readonly ports: Ports;
  private readonly motors: MotorChoice;
  private readonly calibrator: Calibrator;
  private readonly jobs = new Jobs();
  private readonly thread = new SetupThread();
  /** The saved one that runs. */
  private version?: number;

  /** `folder` holds the versions. */
  constructor(command: Command, twin: ReplaceableTwin, ports: Ports, folder: string, version?: number) {
    this.command = command;
    this.twin = twin;
    this.ports = ports;
    this.folder = folder;
    this.version = version;
    this.uploads = join(folder, "uploads");
    this.motors = new MotorChoice(command, twin, ports);
    this.calibrator = new Calibrator(twin, this.thread, this.uploads);
  }

  async answer(name: string, body: unknown): Promise<unknown> {
    const checked = (schema: z.ZodType): never => parse(schema, body, "The request is") as never;
    try {
      if (Object.hasOwn(CALLS, name)) return await this.calls[name as CallName](checked(CALLS[name as CallName]));
      if (!Object.hasOwn(JOBS, name)) throw new InputError("There is no such request.");
      const job = name as JobName;
      const request = checked(JOBS[job]);
      return this.jobs.start(job, (context) => this.work[job](request, context));
    } catch (error) {
      throw error instanceof InputError ? new InputError(inPageTerms(error.message)) : error;
    }
  }

  /** Stops a sweep, and waits for a replacement that has begun. */
  async close(): Promise<void> {
    await this.jobs.close();
    this.thread.close();
  }

  private readonly calls: Calls = {
    state: () => this.state,
    job: ({ id }) => this.jobs.outcome(id),
    cancel: ({ id }) => this.jobs.cancel(id),
    stop: async () => {
      const executor = this.twin.arm?.executor;
      await executor?.stop();
      if (executor?.cannotStop) throw new InputError(executor.cannotStop.message);
    },
    ports: () => this.ports.offered(),
    versions: async () => (await listVersions(this.folder)).map(describeVersion),
    fit: () => this.calibrator.fit?.report ?? null,
    discard: () => {
      this.calibrator.fit = undefined;
    },
    reverse: () => this.idleMotors().requireLink().reverse(),
    zero: ({ angle }) => this.idleMotors().requireLink().setZero(angle),
  };

  private readonly work: Work = {
    preview: async ({ arm, angle }, context) => {
      const description = descriptionOf(arm, this.twin.choice.arm.description, this.uploads, context.names);
      const preview = await this.thread.run("preview", [description, angle], context);
      return { ...preview, warnings: [...context.notes, ...preview.warnings.map((warning) => inPageTerms(warning))] };
    },
    useArm: ({ arm }, context) => {
      const description = descriptionOf(arm, this.twin.choice.arm.description, this.uploads, context.names);
      return this.changeArm({ name: arm.name, description }, { note: "Arm chosen" }, context);
    },
    recognise: (request, context) => this.motors.recognise(request, context),
    connect: async ({ path, device }, { report }) => {
      report("Opening the port");
      const earlier = (await listVersions(this.folder)).flatMap(({ settings }) => settings ?? []);
      await this.motors.connect(path, device, earlier);
    },
    useMotor: async ({ path, limits }, context) => {
      const { arm, motor: before } = this.twin.choice;
      const motor = this.motors.settingsFor(path, limits);
      const between = (): void => this.ports.at(path)?.commit();
      const saved = await this.change({ arm, motor }, { note: "Motor chosen", between }, context);
      return { ...saved, notes: [...saved.notes, ...warnOfMovedLimits(before, withinLimits(this.command, motor))] };
    },
    offerSweep: (_, context) => this.calibrator.offerSweep(context),
    sweep: ({ offer, ...choice }, context) => this.calibrator.sweep(offer, choice, context),
    listen: (choice, context) => this.calibrator.listen(choice, context),
    fitLog: (request, context) => this.calibrator.fitLog(request, context),
    accept: async ({ fit: id }, context) => {
      const { fit } = this.calibrator;
      if (fit?.report.id !== id) throw new InputError("That fit is no longer the latest. Calibrate again.");
      const { name, model, plant = model } = this.twin.choice.arm;
      const { description, log, isSimulated, report } = fit;
      const note = `${isSimulated ? "Fitted to the simulated arm" : "Calibrated"}: ${report.frequency.toPrecision(3)} Hz`;
      // A real arm's fit is also the best that a simulated motor can carry.
      const saved = await this.changeArm({ name, description, ...(isSimulated && { plant }) }, { note, log }, context);
      const caution = isSimulated ? ["That was the simulated arm: a real one needs its own calibration."] : [];
      return { ...saved, notes: [...saved.notes, ...caution] };
    },
    restore: async ({ version }, context) => {
      const saved = (await listVersions(this.folder)).find(({ number }) => number === version);
      if (!saved) throw new InputError(`There is no version ${version}.`);
      const arm = { name: nameOf(saved), description: loadDescription(saved.modelPath) };
      return this.changeArm(arm, { note: `Model of version ${version}` }, context);
    },
  };

  private get state(): SetupState {
    const { arm, choice } = this.twin;
    const { name, description } = choice.arm;
    return {
      arm: {
        name,
        isExample: isExample(description),
        isCalibrated: description.frequencyTolerance !== undefined,
        materials: Object.keys(description.materials ?? {}),
        version: this.version,
      },
      motor: choice.motor,
      fixedLimits: limitsOf(this.command.options),
      twin: arm && this.describeTwin(),
      port: this.motors.state,
      job: this.jobs.running,
      fit: this.calibrator.fit?.report.id,
    };
  }

  private describeTwin(): SetupState["twin"] {
    const { status, latestState, motor } = this.twin.requireArm();
    const { state, reason } = status.motion;
    return {
      angle: latestState && JSON.parse(latestState).angle,
      isLive: status.link === "live",
      motion: state,
      refusal: this.motors.refusalFor(status.source, motor.drive !== undefined) ?? (reason && inPageTerms(reason)),
      sensors: this.calibrator.sensors,
      sensorProblem: this.calibrator.sensorProblem,
    };
  }

  /** What is being saved must not change meanwhile. */
  private idleMotors(): MotorChoice {
    if (this.jobs.running?.name === "useMotor") throw new InputError("The twin is taking this motor. Wait for that.");
    return this.motors;
  }

  private async changeArm(arm: Omit<ChosenArm, "model">, change: Change, context: JobContext): Promise<Saved> {
    const model = await this.thread.run("prepare", [arm.description], context);
    const { fixedAngle, ...motor } = this.twin.choice.motor;
    const choice = { arm: { ...arm, model }, motor: model.actuators ? { ...motor, fixedAngle } : motor };
    const saved = await this.change(choice, change, context);
    this.calibrator.fit = undefined;
    return saved;
  }

  private async change(choice: Choice, { note, log, between }: Change, context: JobContext): Promise<Saved> {
    const { twin, folder } = this;
    const contentOf = ({ arm, motor }: Choice, why: string): Parameters<typeof saveVersion>[1] => ({
      description: arm.description,
      settings: withinLimits(this.command, motor),
      label: { name: arm.name, note: why },
    });
    const { choice: before, adoptedPayload } = twin;
    context.report("Timing the twin on this computer");
    const candidate = await twin.prepare(choice, context.signal);
    try {
      context.report("Starting the twin");
      const isWorthKeeping = !isExample(before.arm.description) || before.motor.source !== "simulated";
      if (this.version === undefined && isWorthKeeping) {
        this.version = (await saveVersion(folder, contentOf(before, "As started"))).number;
      }
      const saved = await saveVersion(folder, { ...contentOf(choice, note), log }, () =>
        twin.replace(candidate, between),
      );
      this.version = saved.number;
      // Uploads do not last, so the arm takes its drawing from the version.
      twin.redescribe(loadDescription(saved.modelPath));
      const hasLostResidual = this.command.options.residual && !twin.arm?.settings.residual;
      const hasLostPayload = adoptedPayload !== undefined && log === undefined;
      const notes = [
        hasLostResidual && "The learned residual was for the first model, so it is not used.",
        hasLostPayload &&
          `The adopted payload of ${adoptedPayload} kg is dropped. If the arm carries it, adopt it again.`,
      ];
      return { version: saved.number, notes: notes.filter((each) => typeof each === "string") };
    } finally {
      await twin.discard(candidate);
    }
  }
}

function isExample(description: ModelFile): boolean {
  const { version, ...keys } = description;
  return Object.values(BUILT_IN_MODELS).some((example) => isDeepStrictEqual(example, keys));
}

export function nameOf({ label, number }: Version): string {
  return label.name ?? `Version ${number}`;
}

function describeVersion(version: Version): SavedVersion {
  const { number, label, settings, modelPath, settingsPath } = version;
  const command = `softarm run ${quoted(modelPath)} --settings ${quoted(settingsPath)} --dashboard`;
  return {
    number,
    name: nameOf(version),
    note: label.note ?? "",
    saved: label.saved,
    source: settings?.source,
    command,
  };
}

/** As a shell takes it. */
function quoted(path: string): string {
  if (/^[\w/.:-]+$/.test(path)) return path;
  return process.platform === "win32" ? `"${path}"` : `'${path.replaceAll("'", "'\\''")}'`;
}
