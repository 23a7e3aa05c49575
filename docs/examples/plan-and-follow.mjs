// Plans a move, then follows it and the plain move through a 12-bit encoder, as a running twin would.
// @ts-check
import { AngleEstimator, createEngine, createModel, naturalFrequencies, plan, quintic } from "softarm-twin";

const model = createModel({
  geometry: { length: 0.2, height: 0.03 },
  thickness: 0.03,
  material: { density: 1070, youngsModulus: 2e6, poissonRatio: 0.495, plane: "stress", dampingRatio: 0.02 },
});
console.log(`First mode: ${naturalFrequencies(model, 1)[0].toFixed(2)} Hz`);

const [to, duration] = [Math.PI / 4, 0.4];
const { angle, timeStep } = plan(model, { to, duration }).trajectory;

/**
 * The tip's peak speed after the move, in mm/s.
 * @param {(t: number) => number} angleAt
 */
function swingAfter(angleAt) {
  const engine = createEngine(model);
  let swing = 0;
  const estimator = new AngleEstimator(model.timeStep, {
    start: (time, angle) => engine.reset(angle, { time }),
    step: (time, angle) => {
      engine.step(angle);
      if (time > duration) swing = Math.max(swing, Math.hypot(engine.state.tip_vx, engine.state.tip_vy));
    },
  });
  const count = (2 * Math.PI) / 4096;
  for (let k = 0; k <= 500; k++) estimator.push(k / 500, count * Math.round(angleAt(k / 500) / count));
  return (1000 * swing).toFixed(1);
}

console.log(`Plain: ${swingAfter(quintic(0, to, duration))} mm/s`);
console.log(`Planned: ${swingAfter((t) => angle[Math.min(Math.round(t / timeStep), angle.length - 1)])} mm/s`);
