// `softarm reach`

import { type Command, InvalidArgumentError, Option } from "commander";
import { inputDimension } from "../../../twin/model/columns.ts";
import type { Model } from "../../../twin/model/model.ts";
import { type Reach, reachWith } from "../../../twin/reach/reach.ts";
import type { ReachRequest } from "../../../twin/reach/request.ts";
import { type Dimension, parseQuantity, usualUnits } from "../../../twin/units.ts";
import { degrees, pressure } from "../../../twin/words.ts";
import { diskStore } from "../../files/cache.ts";
import { loadModel, modelFiles } from "../../files/model.ts";
import { note } from "../../files/notes.ts";
import { checkOutputs, writeOutput } from "../../files/output.ts";
import { withProgress } from "../../files/progress.ts";
import { onSpareCores } from "../../threads/runner.ts";
import { outputOption, pairs } from "../options/files.ts";
import { MODEL_HELP, parseAngle, positive } from "../options/values.ts";
import { alignColumns } from "../reports/table.ts";

interface ReachFlags
  extends Pick<ReachRequest, "to" | "fixedAngle" | "minAngle" | "maxAngle" | "tolerance" | "engine" | "polish"> {
  readonly camera?: boolean;
  readonly minInput?: Record<string, string>;
  readonly maxInput?: Record<string, string>;
  readonly from?: number;
  readonly fromInput?: Record<string, string>;
  readonly load?: number[];
  readonly json?: boolean;
  readonly output?: string;
}

export function declare(command: Command): void {
  const inputs = (flag: string, help: string): Option =>
    new Option(`${flag} <name=value>`, `${help}; repeatable`).argParser(pairs("air=20kPa or left=3N"));
  command
    .argument("<model>", MODEL_HELP)
    .requiredOption("--to <x,y,z>", "the target for the tip, such as 0.1,0,-0.3 or 100mm,0,-300mm", vector("length"))
    .option("--camera", "the target is in the camera's frame; calibrate the model from poses first")
    .option("--fixed-angle <angle>", "keep the pivot at this angle, such as 0deg for an arm with no motor", parseAngle)
    .option("--min-angle <angle>", "the lowest angle, such as -90deg", parseAngle)
    .option("--max-angle <angle>", "the highest angle", parseAngle)
    .addOption(inputs("--min-input", "the lowest input of a tendon or chamber (default: the model's range)"))
    .addOption(inputs("--max-input", "the highest input, such as air=20kPa"))
    .option("--from <angle>", "where the pivot is now (default: 0deg)", parseAngle)
    .addOption(inputs("--from-input", "what an input is now (default: 0)"))
    .option("--load <x,y,z>", "a force on the tip, in N", vector("force"))
    .option("--tolerance <length>", "the distance that counts as reached (default: 1mm)", positive(scalar("length")))
    .addOption(
      new Option("--engine <kind>", "the engine for the search (default: fe, if the mesh is small)").choices([
        "fe",
        "surrogate",
      ]),
    )
    .option("--polish", "correct a surrogate's answer on the full model (default: unless that is very large)")
    .option("--no-polish", "keep the surrogate's answer without correction")
    .option("--json", "write the answer as JSON, in SI units")
    .addOption(outputOption())
    .action(reachPoint);
}

function scalar(dimension: Dimension): (text: string) => number {
  return (text) => {
    const value = parseQuantity(dimension, text.trim()) ?? (text.trim() ? Number(text) : NaN);
    if (Number.isFinite(value)) return value;
    const [si, ...others] = usualUnits(dimension);
    throw new InvalidArgumentError(`Each number is in ${si}, or has its unit: ${others.join(", ")}.`);
  };
}

function vector(dimension: Dimension): (text: string) => number[] {
  return (text) => {
    const parts = text.replace(/^\s*[[(]|[\])]\s*$/g, "").split(",");
    if (parts.length === 2 || parts.length === 3) return parts.map(scalar(dimension));
    throw new InvalidArgumentError("Give x,y or x,y,z, with commas between.");
  };
}

async function reachPoint(modelName: string, flags: ReachFlags): Promise<void> {
  const { camera, minInput, maxInput, from, fromInput, load, json, output, ...others } = flags;
  const model = loadModel(modelName);
  checkOutputs([output], modelFiles(modelName));
  const request: ReachRequest = {
    ...others,
    frame: camera ? "camera" : "model",
    minInputs: minInput,
    maxInputs: maxInput,
    from: { angle: from, inputs: fromInput },
    tipForce: load,
  };
  const answer = withProgress("Mapping the workspace", (report) =>
    reachWith(model, request, { store: diskStore(), report, runner: onSpareCores }),
  );
  await writeOutput(output, json ? `${JSON.stringify(answer)}\n` : describeReach(model, answer));
  for (const remark of remarksOn(model, answer, flags)) note(remark);
}

const millimetres = (length: number, decimals = 1): number => Number((1000 * length).toFixed(decimals));

function describeReach({ actuators = [] }: Model, { reached, angle, inputs, tip, distance, slack }: Reach): string {
  const rows = actuators.map((actuator) => {
    const input = inputs[actuator.name];
    const shown = {
      force: `${Number(input.toPrecision(4))} N`,
      length: `${millimetres(input, 3)} mm${slack.includes(actuator.name) ? " (slack)" : ""}`,
      pressure: pressure(input, 4),
    };
    return [actuator.name, shown[inputDimension(actuator)]];
  });
  const place = `(${tip.map((part) => millimetres(part)).join(", ")}) mm`;
  const verdict = reached ? `Reached. The tip rests at ${place}` : `Out of reach. The nearest point is ${place}`;
  return `${verdict}, ${millimetres(distance, 2)} mm from the target.\n${alignColumns([["angle", degrees(angle)], ...rows])}`;
}

function* remarksOn({ actuators = [] }: Model, answer: Reach, flags: ReachFlags): Generator<string> {
  const { atLimit, dependsOnPath, engine, warnings, angle } = answer;
  if (atLimit.length > 0) yield `At the end of its range: ${atLimit.join(", ")}.`;
  const isFree = [flags.fixedAngle, flags.minAngle, flags.maxAngle, flags.from].every((each) => each === undefined);
  if (isFree && actuators.length > 0 && Math.abs(angle) > 1e-4) {
    yield "This turns the pivot. If the arm has no motor, add --fixed-angle 0deg.";
  }
  for (const { name } of actuators.filter(({ name, range }) => !range && !flags.maxInput?.[name.toLowerCase()])) {
    yield `The model gives no range for ${name}, so one is estimated. Give the real one there, or with --max-input.`;
  }
  if (dependsOnPath) {
    yield "The arm has more than one rest shape there. This is the one after a slow, even change from --from and --from-input.";
  }
  if (engine === "surrogate" && warnings.length === 0)
    yield "This is the surrogate's answer. --polish corrects it on the full model.";
  for (const warning of warnings) yield `Warning: ${warning}`;
}
