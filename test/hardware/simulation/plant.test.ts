import { expect, test } from "vitest";
import { MotionController } from "../../../hardware/motion/controller.ts";
import { Plant } from "../../../hardware/simulation/plant.ts";
import { rotorFor } from "../../../hardware/simulation/rotor.ts";
import { SimulatedMotor } from "../../../hardware/simulation/simulated-motor.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import { createModel } from "../../../twin/factory/model.ts";
import { ManualClock } from "../../support/manual-clock.ts";
import { BENCH_ARM, benchModel, DEGREE, quinticMove } from "../../support/motor-arm.ts";

const weightless = createModel({
  ...BENCH_ARM,
  gravity: 0,
  material: { ...BENCH_ARM.material, retardationTime: 0.005 },
});
const MASS = 0.25 * 0.04 * 0.03 * 1070;
/** A rectangle about the middle of its end. */
const INERTIA = MASS * (0.25 ** 2 / 3 + 0.04 ** 2 / 12);
const FREE = { inertia: INERTIA / 50, dryFriction: 0, viscousFriction: 0, torqueLimit: 100 };

function drive(plant: Plant, torque: number, seconds: number) {
  for (let step = 0; step < seconds / plant.timeStep; step++) plant.step(torque, 0);
  return plant;
}

test.for([1, 1 / 50, 1e-6])("a torque accelerates arm and rotor together, with a rotor %d times the arm", (share) => {
  const plant = drive(new Plant(createEngine(weightless), { ...FREE, inertia: share * INERTIA }), 0.01, 1);
  expect(plant.angle / (0.01 / (2 * (1 + share) * INERTIA))).toBeCloseTo(1, 1.7);
});

test("the rotor's balance of torques holds with the arm's true reaction at every step", () => {
  const plant = new Plant(createEngine(benchModel), FREE);
  for (let step = 0; step < 200; step++) {
    const before = plant.velocity;
    plant.step(0.4 + 0.3 * Math.sin(step / 10), 0.1);
    const inertial = (FREE.inertia * (plant.velocity - before)) / plant.timeStep;
    expect(Math.abs(plant.motorTorque - plant.arm.state.torque - inertial)).toBeLessThan(1e-3);
  }
  expect(Math.abs(plant.angle)).toBeGreaterThan(0.01);
});

test("dry friction holds the rotor until it is overcome, and the torque limit and viscous friction set its speed", () => {
  const rotor = { ...FREE, dryFriction: 0.02, viscousFriction: 0.1, torqueLimit: 0.12 };
  expect(drive(new Plant(createEngine(weightless), rotor), 0.019, 0.1).angle).toBe(0);
  expect(drive(new Plant(createEngine(weightless), rotor), 5, 1).velocity).toBeCloseTo((0.12 - 0.02) / 0.1, 2);
});

test("a motor that is too weak lets the arm down", () => {
  const weak = {
    ...rotorFor(benchModel),
    torqueLimit: (MASS * 9.81 * 0.125) / 2,
    viscousFriction: 0.1,
    dryFriction: 0,
  };
  // Half the weight's moment balances at 60° down; the arm's sag moves that a little.
  expect(drive(new Plant(createEngine(benchModel), weak), 100, 4).angle / DEGREE).toBeCloseTo(-60, -0.7);
});

test.for([
  ["the bench arm", benchModel],
  ["one a thousand times as heavy", createModel({ ...BENCH_ARM, thickness: 30 })],
  ["one with a payload and a fine step", createModel({ ...BENCH_ARM, payload: 0.1, timeStep: 0.0005 })],
] as const)("the default motor carries %s along a move, and reads it in whole counts", async ([, model]) => {
  const clock = new ManualClock();
  const motor = new SimulatedMotor(createEngine(model), { clock, encoderBits: 12 });
  const controller = new MotionController(motor, { allowMotion: true, clock });
  const counts: number[] = [];
  motor.on("sample", ({ angle }) => counts.push((angle / (2 * Math.PI)) * 4096));
  await clock.run(0.01);
  const move = await controller.execute(quinticMove(0, 45 * DEGREE, 0.4, model));
  const result = await clock.finish(move.done);
  expect(result.outcome).toBe("completed");
  expect(result.peakTrackingError).toBeLessThan(0.1 * DEGREE);
  expect(motor.servo.plant.angle / DEGREE).toBeCloseTo(45, 1);
  expect(counts.every((count) => Math.abs(count - Math.round(count)) < 1e-9)).toBe(true);
});

test("the simulated motor's time stands still while the process does", async () => {
  const clock = new ManualClock();
  const motor = new SimulatedMotor(createEngine(benchModel), { clock });
  await clock.run(0.1);
  expect(motor.now()).toBeCloseTo(0.1, 9);
  clock.jump(5);
  expect(motor.now()).toBeLessThan(0.2);
});
