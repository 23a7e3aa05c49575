import { motorEntries, valueEntries, WORDING } from "../../../twin/calibration/advice.ts";
import type { Calibration, Estimate } from "../../../twin/calibration/calibrate.ts";
import {
  channelUnit,
  HERTZ,
  modulusUnit,
  PERCENT,
  showEstimate,
  showValue,
  type Unit,
} from "../../../twin/calibration/words.ts";
import { materialKey } from "../../../twin/model/materials.ts";
import type { Model } from "../../../twin/model/model.ts";
import { materialNamed } from "../../../twin/model/named-material.ts";
import { degrees } from "../../../twin/words.ts";
import { alignColumns } from "./table.ts";

const STARTS = { rest: "at rest at", swing: "swinging freely from", release: "held straight, and let go at" };

/** The values with their uncertainties, and how well each column is followed. `original` is the model before. */
export function describeCalibration(calibration: Calibration, original: Model): string {
  const { frequency, dampingRatio, channels, start, material, restAngle, clockOffset } = calibration;
  const row = (label: string, estimate: Estimate, shown: Unit, before?: number): string[] => [
    label,
    estimate.deviation === undefined ? "not determined" : showEstimate(estimate, shown),
    before === undefined ? "" : showValue(before, shown, 6),
  ];
  const values = alignColumns([
    [original.materials ? `Value, for ${materialKey(material)}` : "Value", "Fitted (95 % interval)", "Before"],
    ...valueEntries(calibration).map(([name, estimate]) => {
      const { label, unit: shown = modulusUnit(estimate.value), before } = WORDING[name];
      return row(label, estimate, shown, before(materialNamed(original, material), original));
    }),
    row("First frequency", frequency, HERTZ),
    row("Its damping ratio", dampingRatio, PERCENT),
    ...motorEntries(calibration, original).map((entry) => row(...entry)),
  ]);
  const pose =
    restAngle === undefined
      ? "of the unloaded arm, which cannot rest where the log ends"
      : `about the rest shape at ${degrees(restAngle)}`;
  const mode = `The frequency and its damping ratio are for vibration ${pose}.\n`;
  if (!start) return `${values}\n${mode}`;
  const fit = alignColumns([
    ["Column", "Samples", "RMS residual", "White noise", "Offset", "Flexing unexplained"],
    ...channels.map(({ name, t, residual, noise, offset, misfit }) => [
      name,
      String(t.length),
      ...[residual, noise, offset].map((value) => showValue(value, channelUnit(name))),
      `${Math.round(100 * misfit)} %`,
    ]),
  ]);
  const clock = clockOffset
    ? `Clock offset: add ${showOffset(clockOffset)} to the sensor's times to get the motor's.\n`
    : "";
  const gains = channels.flatMap(({ name, gain }) =>
    gain === undefined
      ? []
      : `${name} reads ${Number(gain.toPrecision(3))} times the model's. Before you use it with --observe or softarm learn, divide its --unit factor by this gain.\n`,
  );
  const motor = calibration.motor && calibration.model.motor;
  const current = motor
    ? `The current gives the arm's torque within ${showValue(motor.error, channelUnit("torque"), 2)} while the pivot turns. At rest, the error is larger by about the dry friction.\n`
    : "";
  return `${values}\n${fit}\n${clock}${gains.join("")}${current}The arm is ${STARTS[start.kind]} t = ${Number(start.time.toFixed(3))} s.\n${mode}`;
}

/** To a tenth of a millisecond, however far apart the clocks are. */
function showOffset({ value, deviation = 0 }: Estimate): string {
  return `${value.toFixed(4)} ± ${Math.max(2 * deviation, 1e-4).toFixed(4)} s`;
}
