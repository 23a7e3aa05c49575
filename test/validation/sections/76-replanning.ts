import { prepareSurrogate } from "../../../bridge/files/surrogate.ts";
import type { MoveRequest } from "../../../bridge/live/twin.ts";
import { naturalFrequencies } from "../../../twin/analysis/modes.ts";
import type { Model } from "../../../twin/model/model.ts";
import { DEGREE, withMaterial } from "../../support/arms.ts";
import { startLedArm } from "../../support/led-arm.ts";
import { benchModel } from "../../support/motor-arm.ts";
import { PLANNED_ARMS } from "../../support/planned-arms.ts";
import { digits, percent, type Section, table } from "../page.ts";

const ARMS: typeof PLANNED_ARMS = {
  "`default`": PLANNED_ARMS["`default`"],
  "A rubber bar with 0.9 % of damping": [() => benchModel, 0],
  "Dragon Skin, drooping, neo-Hookean": PLANNED_ARMS["Dragon Skin, drooping, neo-Hookean"],
};
/** In periods: how long each move takes, and when the second is asked for. */
const [MOVE, CHANGE] = [3.5, 1.3];
const TOLERANCE = 0.08;
/** rad of the first mode, in a substep of the motor's arm */
const SUBSTEP_PHASE = 0.06;

async function rowsOf(name: string, model: Model, from: number) {
  prepareSurrogate(model);
  const [frequency] = naturalFrequencies(model, 1, { angle: from + 20 * DEGREE });
  const seconds = (periods: number) => Math.round(periods / frequency / model.timeStep) * model.timeStep;
  const plantSubsteps = Math.ceil((2 * Math.PI * frequency * model.timeStep) / SUBSTEP_PHASE);
  const left = async (plant: Model, more: Partial<MoveRequest>) => {
    const led = await startLedArm(model, { from, plant, plantEngine: "fe", plantSubsteps });
    const move = (degrees: number) => ({
      to: from + degrees * DEGREE,
      duration: seconds(MOVE),
      replace: true,
      ...more,
    });
    await led.changeTarget(move(45), seconds(CHANGE), move(-10));
    return led.swing(1.1 / frequency);
  };
  const rows: string[][] = [];
  for (const share of [1, 0.85, 1.15]) {
    const plant = withMaterial(model, { youngsModulus: share * model.material.youngsModulus });
    const plain = await left(plant, { method: "quintic" });
    const planned = [await left(plant, {}), await left(plant, { tolerance: TOLERANCE })];
    const title = share === 1 ? `${name}, ${digits(frequency, 2)} Hz` : "";
    rows.push([
      title,
      percent(share, share < 1 ? 2 : 3),
      `${digits(1e3 * plain)} mm/s`,
      ...planned.map((each) => percent(each / plain)),
    ]);
  }
  return rows;
}

export default {
  title: "A new target during a move",
  async write() {
    const rows: string[][] = [];
    for (const [name, [create, from]] of Object.entries(ARMS)) rows.push(...(await rowsOf(name, create(), from)));
    return [
      `A running twin starts a move of 45°. After ${CHANGE} periods of the first mode, it gets a new target, 10° behind the
start. Each move takes ${MOVE} periods, and each plan arrives 20 ms after it is asked for. The motor is the simulated one, with
its friction, its control loop and a 14-bit encoder. Its arm is the full finite-element model. The twin uses the surrogate, and
sees only the encoder. The table gives the peak tip speed after the second move, as a share of that after two quintic moves
that are joined in the same way.`,
      table(
        ["Arm", "Its true modulus", "Quintics leave", "Optimal plans", `With a tolerance of ${percent(TOLERANCE, 1)}`],
        rows,
      ),
    ];
  },
} satisfies Section;
