import { compareMethods, comparisonFigure } from "../../../bridge/plots/plan.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import { detune } from "../../../twin/planning/leg.ts";
import { respond, speedsOf } from "../../../twin/planning/motion.ts";
import { type Plan, plan } from "../../../twin/planning/planner.ts";
import { PLAN_METHODS } from "../../../twin/planning/request.ts";
import { DEGREE, defaultArm, undamped } from "../../support/arms.ts";
import { peak } from "../../support/compare.ts";
import { digits, figure, percent, type Section, table } from "../page.ts";

export default {
  title: "The planner",
  write() {
    const model = undamped(defaultArm());
    const compare = (degrees: number, duration: number) => {
      const request = { to: degrees * DEGREE, duration };
      return compareMethods(createEngine(model), request, plan(model, request));
    };
    const left = ({ trajectory: { angle }, plain }: Plan, factor: number) => {
      const { tipVelocity } = respond(createEngine(detune(model, factor)), angle, 400);
      return percent(peak(speedsOf(tipVelocity).subarray(angle.length - 1)) / plain.residual, 3);
    };
    const [brisk, wide, slower] = [compare(45, 0.3), compare(90, 0.45), compare(45, 0.4)];
    const robust = plan(model, { to: 45 * DEGREE, duration: 0.4, tolerance: 0.1 });
    const share = ({ outcome, plain }: Plan) => percent(outcome.residual / plain.residual, 3);
    return [
      `The peak tip speed after the move, on the full model of \`default\` without its damping, over the quintic's. Every
method takes the same total time, so a shaper's delay comes out of its quintic. The quintic leaves
${digits(brisk[0].plain.residual)} m/s and ${digits(wide[0].plain.residual)} m/s.`,
      table(
        ["Method", "45° in 0.3 s", "Its peak torque", "90° in 0.45 s", "Its peak torque"],
        PLAN_METHODS.map((method, k) => [
          method,
          ...[brisk[k], wide[k]].flatMap((each) => [share(each), `${digits(each.outcome.peakTorque)} N·m`]),
        ]),
      ),
      figure("planner", comparisonFigure(brisk)),
      `The same for 45° in 0.4 s, on an arm whose frequency is not the model's, over what the quintic leaves on the
model's arm.`,
      table(
        ["Method", "10 % lower", "As modelled", "10 % higher"],
        [robust, ...slower].map((each) => [
          each === robust ? "optimal, `--tolerance 10%`" : each.method,
          ...[0.9, 1, 1.1].map((factor) => left(each, factor)),
        ]),
      ),
    ];
  },
} satisfies Section;
