import { weightOf } from "../../support/touched-arm.ts";
import { ARMS, moveFreely } from "../../twin/observer/touch-cases.ts";
import { percent, type Section, table } from "../page.ts";

/** s, for each modulus */
const DURATIONS = { tip: 1800, strain: 60, torque: 60, current: 60, accelerometer: 60, gyroscope: 60 } as const;

export default {
  title: "False contacts",
  write() {
    const arm = ARMS.default();
    const rows = (Object.keys(DURATIONS) as (keyof typeof DURATIONS)[]).flatMap((sensor) =>
      [0.85, 1.15].map((factor) => {
        const { contacts, peak } = moveFreely(arm, sensor, factor, DURATIONS[sensor]);
        return [`\`${sensor}\``, factor, DURATIONS[sensor] / 60, contacts.length, percent(peak / weightOf(arm.model))];
      }),
    );
    return [
      `The simulated motor makes random moves of up to 80° in 0.5 to 1 s with the \`default\` arm, and nothing touches it.
The simulated arm's modulus differs from the model's. The last column is the largest [touch force](touch.md) across the arm, divided by the
arm's weight.`,
      table(["Sensor", "Modulus, relative to the model's", "Minutes", "`contact` alarms", "Largest reading"], rows),
    ];
  },
} satisfies Section;
