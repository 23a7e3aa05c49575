import type { SensorKind } from "../../../hardware/simulation/sensor.ts";
import { ARMS, readLoad, weighPayload } from "../../twin/observer/touch-cases.ts";
import { digits, percent, type Section, table } from "../page.ts";

const CASES: [arm: keyof typeof ARMS, label: string, sensors: SensorKind[]][] = [
  ["default", "`default`, 8 Hz", ["tip", "strain", "torque", "current", "accelerometer", "gyroscope"]],
  ["slender", "A slender rubber bar", ["tip", "torque", "accelerometer"]],
  ["drooping", "Silicone that droops", ["tip", "torque", "accelerometer"]],
  ["solid", "A solid bar", ["tip", "torque"]],
];
const WEIGHED: SensorKind[] = ["tip", "strain", "torque", "current"];

export default {
  title: "Touch and payload",
  write() {
    const rows = CASES.flatMap(([name, label, sensors]) => {
      const arm = ARMS[name]();
      return sensors.map((sensor) => {
        const { error, delay } = readLoad(arm, [sensor], { lands: 0.5, movesFrom: 1.2, until: 3.5 });
        return [label, `\`${sensor}\``, percent(error), Number.isNaN(delay) ? "none" : `${digits(delay, 2)} s`];
      });
    });
    return [
      `The simulated motor has friction, a 14-bit encoder and [a simulated sensor](touch.md#try-it). Its arm and the twin are surrogates of the
same model, and the twin knows the motor's friction and inertia. A downward force of a fifth of the arm's weight starts at
0.5 s. Random moves of up to 80° begin at 1.2 s. The error is the RMS error of the [touch force](touch.md) across the
arm, from 0.8 s to 3.5 s, divided by the true force. The alarm's delay is in sensor time.`,
      table(["Arm", "Sensor", "Error", "The `contact` alarm comes after"], rows),
      "In the next table, `default` carries a payload of a fifth of its mass from the start, which its model lacks. The estimate is read after 3 s of such moves.",
      table(
        ["Sensor", "Error of the payload"],
        WEIGHED.map((sensor) => [`\`${sensor}\``, percent(weighPayload(ARMS.default(), sensor, 3.5))]),
      ),
    ];
  },
} satisfies Section;
