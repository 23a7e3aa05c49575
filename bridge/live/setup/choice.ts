// The arm and the motor that a twin runs with, and the options that follow from them and from the command line.
import { format, parse } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { tightest } from "../../../hardware/motion/limits.ts";
import type { Model } from "../../../twin/model/model.ts";
import type { ModelFile } from "../../../twin/model/schema.ts";
import { degrees } from "../../../twin/words.ts";
import { type MotorSettings, SETTING_NAMES } from "../../files/settings.ts";
import { SIMULATED_ONLY } from "../motor/open.ts";
import { limitsOf } from "../motor/options.ts";
import { type Options, resolveOptions, type TwinGroupOptions } from "../options.ts";

export interface ChosenArm {
  readonly name: string;
  readonly description: ModelFile;
  readonly model: Model;
  /** The simulated motor's arm, which a fit to that arm does not change. */
  readonly plant?: Model;
}

export interface Choice {
  readonly arm: ChosenArm;
  readonly motor: MotorSettings;
}

/** What the command line says. The page can change none of it. */
export interface Command {
  readonly options: TwinGroupOptions;
  /** The simulated motor takes commands, with or without `allowMotion`. */
  readonly allowSimulatedMotion?: boolean;
  /** Defaults that suit only the model that is named. */
  readonly modelDefaults?: Partial<TwinGroupOptions>;
}

/** Leave to move one motor, even the simulated one, is not leave to move a real other. Only `setup` names none. */
export function mayMove({ options, allowSimulatedMotion }: Command, source: string): boolean {
  const { allowMotion = false, source: named = source } = options;
  if (source === "simulated") return allowMotion || allowSimulatedMotion === true;
  return allowMotion && named === source;
}

/** The page's limits count where they are the tighter. */
export function withinLimits({ options }: Command, motor: MotorSettings): MotorSettings {
  return { ...motor, ...tightest(limitsOf(options), limitsOf(motor)) };
}

/** Angle limits that stay the same lie somewhere else on the same motor, once it is counted in another way. */
export function warnOfMovedLimits(before: MotorSettings, after: MotorSettings): string[] {
  const mounting = ({ direction = "anticlockwise", zero = 0, gearRatio = 1, angleUnit }: MotorSettings): unknown[] => [
    direction,
    zero + 0,
    gearRatio,
    angleUnit,
  ];
  if (before.source !== after.source || isDeepStrictEqual(mounting(before), mounting(after))) return [];
  const angles = (["minAngle", "maxAngle"] as const).flatMap((name) => {
    const limit = after[name];
    return limit !== undefined && limit === before[name] ? [degrees(limit)] : [];
  });
  if (angles.length === 0) return [];
  const limits = `${angles.length > 1 ? "limits" : "limit"} of ${angles.join(" and ")}`;
  return [
    `The zero, direction or gearing has changed, and has moved the angle ${limits} with it. Check that the arm has room.`,
  ];
}

/** `first` is the arm that the command started with, and `count` is how many twins have run before. */
export function optionsFor(command: Command, { arm, motor }: Choice, first: ChosenArm, count: number): Options {
  const isFirst = arm.model === first.model;
  const given = { ...(isFirst && command.modelDefaults), ...command.options };
  const inputsOf = ({ actuators }: Model): unknown => actuators?.map(({ name }) => name);
  const isReplaced = count > 0 && motor.source !== "simulated";
  const allowMotion = mayMove(command, motor.source);
  const dropped: string[] = [
    ...SETTING_NAMES,
    ...(isReplaced ? SIMULATED_ONLY : []),
    // No change on the page may switch a motor on.
    ...(count > 0 ? ["damp"] : []),
    ...(count > 0 && !allowMotion ? ["stopOnContact"] : []),
    // A residual is learnt for one model.
    ...(isFirst ? [] : ["residual"]),
    ...(isDeepStrictEqual(inputsOf(arm.model), inputsOf(first.model)) ? [] : ["input", "inputUnit"]),
  ];
  const isSimulated = motor.source === "simulated" && motor.fixedAngle === undefined;
  return resolveOptions({
    ...(isSimulated && { plant: arm.plant }),
    ...Object.fromEntries(Object.entries(given).filter(([name]) => !dropped.includes(name))),
    ...withinLimits(command, motor),
    model: arm.model,
    modelName: arm.name,
    allowMotion,
    record: given.record === undefined || count === 0 ? given.record : numbered(given.record, count + 1),
  });
}

/** A recording is of one model, so run.csv is followed by run.2.csv. */
function numbered(path: string, number: number): string {
  const { dir, name, ext } = parse(path);
  return format({ dir, name: `${name}.${number}`, ext });
}
