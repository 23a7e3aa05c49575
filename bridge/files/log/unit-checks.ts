// Questions values that check like degrees, milliseconds or millimetres, in columns whose unit nobody has stated.

import { InputError } from "../../../twin/errors.ts";
import { TURN, unwrap } from "../../../twin/numerics/unwrap.ts";
import type { Column } from "./layout.ts";

/** s. A log at 2 kHz in milliseconds steps by 0.5, and no sensor worth following is that slow. */
const SLOWEST_SAMPLING = 0.4;
/** s. A table of a few corner points may have long steps, but not this long. */
const LONGEST_TABLE_STEP = 50;
/** s. From here up, its steps might as well be milliseconds. */
const DOUBTFUL_TABLE_STEP = 5;
const STEPS_JUDGED = 20;
/** rad/s, as in half a turn in 0.4 s */
const FASTEST_SWING = 15;
/** s over which the speed is taken, so that an encoder's noise does not count */
const SWING_WINDOW = 0.05;
/** m */
const FARTHEST_TIP = 5;

type Values = Readonly<Record<string, number>>;

export class UnitChecks {
  private readonly unstated: Set<string>;
  private readonly tips: string[];
  private readonly warn: (message: string) => void;
  private readonly steps: number[] = [];
  private previousTime = NaN;
  private swing = { t: -Infinity, angle: 0 };
  private warned = false;

  constructor(columns: readonly Column[], warn: (message: string) => void) {
    this.unstated = new Set(columns.filter(({ size }) => size === undefined).map(({ name }) => name));
    this.tips = [...this.unstated].filter((name) => name.startsWith("tip_u"));
    this.warn = warn;
  }

  check(row: Values, line: number): void {
    if (this.unstated.has("t")) this.checkTime(row.t, line);
    if (this.unstated.has("angle") && !Number.isNaN(row.angle)) this.checkAngle(row, line);
    for (const name of this.tips) {
      if (!(Math.abs(row[name]) > FARTHEST_TIP)) continue;
      throw new InputError(question(line, name, `is ${row[name]}`, "millimetres", "mm", "m"));
    }
  }

  /** Judges a table that was too short to be judged on the way. */
  finish(line: number): void {
    if (!this.unstated.has("t")) return;
    const [refusal, doubt] = [LONGEST_TABLE_STEP, DOUBTFUL_TABLE_STEP].map((limit) => this.questionSteps(limit, line));
    if (refusal) throw new InputError(refusal);
    if (doubt) this.warn(`${doubt} It is taken as seconds.`);
  }

  private checkTime(t: number, line: number): void {
    if (t > this.previousTime) this.steps.push(t - this.previousTime);
    this.previousTime = t;
    if (this.steps.length < STEPS_JUDGED) return;
    const refusal = this.questionSteps(SLOWEST_SAMPLING, line);
    if (refusal) throw new InputError(refusal);
    this.unstated.delete("t");
  }

  private questionSteps(limit: number, line: number): string | undefined {
    const median = this.steps.toSorted((a, b) => a - b)[this.steps.length >> 1];
    if (!(median >= limit)) return undefined;
    const [looks, unit] =
      median >= 400 && this.steps.length >= STEPS_JUDGED ? ["microseconds", "us"] : ["milliseconds", "ms"];
    return question(line, "t", `rises by ${Number(median.toPrecision(3))} a row`, looks, unit, "s");
  }

  private checkAngle({ t, angle }: Values, line: number): void {
    const ask = (finding: string): string => question(line, "angle", finding, "degrees", "deg", "rad");
    if (Math.abs(angle) > 2 * TURN) throw new InputError(ask(`is ${angle}`));
    if (this.warned || t - this.swing.t < SWING_WINDOW) return;
    const turned = angle - this.swing.angle;
    const speed = Math.abs(unwrap(turned, 0)) / (t - this.swing.t);
    this.swing = { t, angle };
    this.warned = Math.abs(angle) > 1.01 * TURN || speed > FASTEST_SWING;
    const finding = speed > FASTEST_SWING ? `changes by ${speed.toFixed(0)} a second` : `is ${angle}`;
    if (this.warned) this.warn(`${ask(finding)} It is taken as radians.`);
  }
}

function question(line: number, name: string, finding: string, looks: string, unit: string, si: string): string {
  return `Line ${line}: ${name} ${finding}, which looks like ${looks}. Say which with --unit ${name}=${unit} or --unit ${name}=${si}.`;
}
