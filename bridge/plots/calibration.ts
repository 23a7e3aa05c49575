import type { Calibration, ChannelFit } from "../../twin/calibration/calibrate.ts";
import { channelUnit, HERTZ, modulusUnit, PERCENT, showEstimate } from "../../twin/calibration/words.ts";
import type { Figure, Panel } from "./figure.ts";

/** s. Later times, such as a calendar's, are too long for an axis. */
const LATEST_TIME = 1e4;

/** Each column beside the fitted model, and what is left of it. */
export function fitFigure({ values, frequency, dampingRatio, channels }: Calibration): Figure {
  const modulus = values.youngsModulus;
  const caption =
    modulus?.deviation === undefined
      ? "The log does not determine the modulus."
      : `Young's modulus ${showEstimate(modulus, modulusUnit(modulus.value))}; first mode ${showEstimate(frequency, HERTZ)}, ` +
        `damping ratio ${showEstimate(dampingRatio, PERCENT)}`;
  const first = Math.min(...channels.map(({ t }) => t[0]));
  const origin = first > LATEST_TIME ? Math.floor(first) : 0;
  return { title: "Calibration", caption, panels: channels.flatMap((channel) => panelsOf(channel, origin)) };
}

function panelsOf({ name, t, measured, fitted }: ChannelFit, origin: number): Panel[] {
  const { symbol, size } = channelUnit(name);
  const x = t.map((time) => time - origin);
  const across = { label: origin ? `Time since ${origin} (s)` : "Time (s)" };
  const shown = (values: Float64Array): Float64Array => values.map((value) => value / size);
  return [
    {
      title: name,
      x: across,
      y: { label: `${name} (${symbol})` },
      series: [
        { label: "Measured", x, y: shown(measured), style: "dots", colour: "grey" },
        { label: "Fitted", x, y: shown(fitted), colour: "blue" },
      ],
    },
    {
      x: across,
      y: { label: `Residual (${symbol})` },
      series: [{ x, y: shown(measured.map((value, i) => value - fitted[i])), colour: "orange" }],
      height: 160,
    },
  ];
}
