import { benchModel as model } from "../../support/motor-arm.ts";
import { DRIVES, identify, motorOf, torqueErrors } from "../../twin/calibration/motor-cases.ts";
import { percent, type Section, table } from "../page.ts";

export default {
  title: "Torque from a motor's current",
  write() {
    const results = Object.entries(DRIVES).map(([name, drive]) => {
      const [truth, { model: fitted }] = [motorOf(model, drive), identify(model, drive)];
      const { motor } = fitted;
      if (!motor) throw new Error(`The ${name} motor was not identified.`);
      const terms = (["gain", "inertia", "dryFriction", "viscousFriction"] as const).map(
        (key) => motor[key] / truth[key],
      );
      const ratios = [fitted.material.youngsModulus / model.material.youngsModulus, ...terms];
      const { turning, resting, covered } = torqueErrors(model, drive, motor);
      const shares = [turning.raw, turning.error, turning.uncertainty, resting.error, resting.uncertainty];
      return {
        values: [name, ...ratios.map((ratio) => percent(ratio - 1))],
        torques: [name, ...shares.map((share) => percent(share)), percent(covered, 3)],
      };
    });
    return [
      `A simulated motor carries a silicone arm, 250 mm long, with a modulus of 3 MPa. There are two motors. The direct drive has a 14-bit encoder,
and its rotor has 5 % of the arm's inertia. Its dry friction is 2 % of the moment of the arm's weight. For the geared motor, these values
are 12 bits, 100 % and 15 %.

The current has a wrong gain, an offset and noise, and it is the only sensor. \`calibrate\` gets the default sweep, and a modulus that is
15 % low. The table gives the errors of the fitted values. The simulated friction follows the same law as the fitted friction, but that of real gears does not.`,
      table(
        ["Motor", "Modulus", "Gain", "Rotor's inertia", "Dry friction", "Viscous friction"],
        results.map(({ values }) => values),
      ),
      `The arm then moves up by 46° and down by 74°. The next table compares the torque that the observer gets with the true torque on the
simulated arm. Each figure is the RMS of means over 50 ms, as a share of the moment of the arm's weight. "Uncorrected" uses the true gain, but
does not subtract the offset, the rotor's inertia or the friction.`,
      table(
        [
          "Motor",
          "Turning: uncorrected",
          "error",
          "stated bound",
          "At rest: error",
          "stated bound",
          "Within the bound and the noise",
        ],
        results.map(({ torques }) => torques),
      ),
    ];
  },
} satisfies Section;
