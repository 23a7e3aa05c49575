import { FLAWS, learnAndTry, rattle } from "../../support/flawed-arm.ts";
import { digits, figure, type Section, table } from "../page.ts";

const PLANTS = [
  { name: "Backlash of 1°", flaw: FLAWS.backlash },
  { name: "A cable's drag", flaw: FLAWS.cable },
  { name: "Backlash of 1° that rattles", flaw: rattle(Math.PI / 180) },
];

export default {
  title: "The learned residual",
  async write() {
    const trials = [];
    for (const { name, flaw } of PLANTS) trials.push({ name, ...(await learnAndTry(flaw, 60, 20)) });
    const cell = ({ physics, learned }: { physics: number; learned: number }, factor: number) =>
      `${digits(factor * physics)} → ${digits(factor * learned)}`;
    const panels = trials.slice(0, 2).map(({ name, truth, physics, learned }) => {
      const miss = ({ t, tip_uy }: typeof truth) => ({
        x: t.slice(0, 2500),
        y: tip_uy.slice(0, 2500).map((value, n) => 1000 * (value - truth.tip_uy[n])),
      });
      return {
        title: name,
        x: { label: "Time (s)" },
        y: { label: "Error of tip_uy (mm)" },
        series: [
          { label: "Physics alone", ...miss(physics) },
          { label: "With the residual", ...miss(learned) },
        ],
      };
    });
    return [
      `A simulated \`default\` arm has an effect that its model lacks. \`softarm learn\` gets 60 s of random moves
between −30° and 70°: a 14-bit encoder, and at 100 Hz the tip's position with 0.2 mm of noise and the torque with
2 N·m. \`softarm replay\` then follows 20 s of other such moves from the encoder alone. Each cell is the RMS error from
the true state, without and with the [residual](learning.md#a-learned-residual).

With plain backlash, the arm stays where it is until the gear has crossed the play. The cable pulls against the tip's
velocity v with 15 N + 40 N·s/m × v + 20 N·s²/m² × v². A rattling arm flies across the play whenever its torque changes
sign, and strikes the other tooth.`,
      table(
        ["Effect", "Tip position (mm)", "Tip velocity (mm/s)", "Torque (N·m)"],
        trials.map(({ name, errors }) => [
          name,
          cell(errors.position, 1000),
          cell(errors.velocity, 1000),
          cell(errors.torque, 1),
        ]),
      ),
      figure("residual", { title: "Moves that the residual was not trained on", panels: [panels] }),
    ];
  },
} satisfies Section;
