// Seeded arms, motors, sensors and faults, each tapped with damping and without.
import { massProperties } from "../../twin/analysis/inertia.ts";
import { DEFAULT_AUTHORITY } from "../../twin/damping/damper.ts";
import { createEngine } from "../../twin/factory/engine.ts";
import type { Limits } from "../../twin/planning/trajectory.ts";
import { DEGREE, type SensorSetting, simulatedBench, stiffened, tap } from "./damped-arm.ts";
import { seededRandom } from "./encoder.ts";

/** Pa, kg/m³ and m */
const MATERIALS = [
  { law: "neo-hookean", youngsModulus: 6e5, density: 1070, poissonRatio: 0.49, lengths: [0.1, 0.2] },
  { youngsModulus: 3e7, density: 1200, poissonRatio: 0.45, lengths: [0.15, 0.35] },
  { youngsModulus: 3e9, density: 1190, poissonRatio: 0.37, lengths: [0.25, 0.5] },
  { youngsModulus: 2e11, density: 7850, poissonRatio: 0.3, lengths: [0.25, 0.5] },
] as const;

const SENSORS: Record<string, Pick<SensorSetting, "channels"> & { rates: [number, number] }> = {
  camera: { channels: ["tip_ux", "tip_uy"], rates: [30, 240] },
  accelerometer: { channels: ["accel_x", "accel_y"], rates: [200, 500] },
  gyroscope: { channels: ["gyro_z"], rates: [100, 500] },
  "strain gauge": { channels: ["root_strain"], rates: [80, 500] },
  "load cell": { channels: ["torque"], rates: [80, 500] },
};

type Fault = (random: () => number, period: number) => Partial<SensorSetting>;
const after = (random: () => number, period: number) => (0.5 + 3 * random()) * period;

export const FAULTS: Record<string, Fault> = {
  none: () => ({}),
  "wrong sign": () => ({ fault: (value) => -value }),
  "wrong unit": (random) => {
    const factor = [1000, 57.3, 9.81, 1 / 9.81, 0.001][Math.floor(5 * random())];
    return { fault: (value) => factor * value };
  },
  "late timestamps": (random, period) => ({ stampError: Math.min(0.5 * random() * period, 0.09) }),
  "stops sending": (random, period) => {
    const end = after(random, period);
    return { fault: (value, t) => (t > end ? NaN : value) };
  },
  freezes(random, period) {
    const end = after(random, period);
    const last = new Map<number, number>();
    return {
      fault(value, t, _, axis) {
        if (t <= end) last.set(axis, value);
        return last.get(axis) as number;
      },
    };
  },
  "has outliers": (random) => ({
    fault: (value, _, unit) => value + (random() < 0.01 ? 60 * unit * (random() - 0.5) : 0),
  }),
  "drops 30 %": (random) => ({ fault: (value) => (random() < 0.3 ? NaN : value) }),
  drifts: (random, period) => {
    const rate = (0.3 * (random() - 0.5)) / period;
    return { fault: (value, t, unit) => value + rate * unit * Math.max(t, 0) };
  },
  "very noisy": () => ({ noise: 0.5 * DEGREE }),
};

/** Two runs that differ by less than both these, of the tip's first swing and of the arm's length, are the same. */
const SAME = { share: 0.01, lengths: 0.001 };

export async function dampingTrial(seed: number) {
  const random = seededRandom(1000 + 7919 * seed);
  const within = (low: number, high: number) => low * (high / low) ** random();
  const pick = <Item>(items: readonly Item[]) => items[Math.floor(items.length * random())];
  const { lengths, ...material } = MATERIALS[seed % MATERIALS.length];
  const [length, hertz] = [within(lengths[0], lengths[1]), within(2, 9)];
  const slender = (0.1615 * Math.sqrt(material.youngsModulus / material.density)) / (hertz * length);
  const height = length / Math.min(Math.max(slender, 4), 500);
  const arm = {
    geometry: { length, height },
    thickness: 0.025,
    material: { ...material, plane: "stress", dampingRatio: within(0.005, 0.06) },
    payload: pick([0, 0.3]) * material.density * length * height * 0.025,
  } as const;
  const [model, plant] = [stiffened(arm, 1), stiffened(arm, pick([0.85, 1.15]))];
  const angle = pick([0, 0, -90, 40]) * DEGREE;
  const rest = createEngine(model, "surrogate");
  rest.reset(angle);
  const period = (2 * Math.PI) / rest.restMode().omega;
  const size = within(0.02, 0.15);
  const swingTorque = (massProperties(model).inertia * size * (2 * Math.PI) ** 2) / period ** 2;
  const limits = pick<Limits>([
    {},
    { maxAngle: angle + 0.3 * DEGREE, minAngle: angle - 45 * DEGREE },
    { maxAngle: angle + DEGREE, minAngle: angle - DEGREE, maxSpeed: 0.1 / period },
    { maxAcceleration: 0.5 / period ** 2, maxTorque: Math.abs(rest.state.torque) + 2 * swingTorque },
  ]);
  const motor = {
    angle,
    limits,
    latency: within(0.004, 0.04),
    lag: pick([0, 0.005, 0.02]),
    encoderBits: pick([12, 14]),
  };
  const faultName = Object.keys(FAULTS)[Math.floor(seed / MATERIALS.length) % Object.keys(FAULTS).length];
  const kind = pick(Object.keys(SENSORS));
  const { channels, rates } = SENSORS[kind];
  const sensor = {
    channels,
    rate: within(...rates),
    delay: within(0.002, 0.08),
    noise: within(0.005, 0.1) * DEGREE,
    ...FAULTS[faultName](random, period),
  };

  const options = { size, periods: 20, seed };
  const free = await tap(model, simulatedBench(plant, motor), options);
  const bench = simulatedBench(plant, motor);
  const sent = watchSetpoints(bench.motor.drive);
  const damped = await tap(model, bench, { ...options, sensor });
  const held = sent[0]?.angle ?? angle;
  const { minAngle = -Infinity, maxAngle = Infinity, maxSpeed = Infinity, maxAcceleration = Infinity } = limits;
  const speeds = sent.map(({ velocity }) => Math.abs(velocity));
  const passed = {
    authority: sent.some((setpoint) => Math.abs(setpoint.angle - held) > DEFAULT_AUTHORITY * 1.001),
    angle: sent.some((setpoint) => setpoint.angle < minAngle - 1e-9 || setpoint.angle > maxAngle + 1e-9),
    speed: speeds.some((speed) => speed > 1.001 * maxSpeed),
    acceleration: speeds.some((speed, k) => Math.abs(speed - speeds[k - 1]) / 0.002 > 1.01 * maxAcceleration),
    torque: damped.torque > Math.max(limits.maxTorque ?? Infinity, 1.01 * free.torque),
  };
  return {
    label: `${seed}: ${(1 / period).toFixed(1)} Hz, ${kind} at ${sensor.rate.toFixed(0)} Hz, ${faultName}`,
    fault: faultName,
    free,
    damped,
    passedLimits: Object.keys(passed).filter((name) => passed[name]),
    /** The swing at the end with damping, over that without. */
    ratio: damped.swing / free.swing,
    isWorse: damped.swing > free.swing + Math.min(SAME.share * free.first, SAME.lengths * length),
  };
}

function watchSetpoints(drive) {
  const sent: { angle: number; velocity: number }[] = [];
  const { send } = drive;
  drive.send = (setpoints) => {
    sent.push(...setpoints);
    send(setpoints);
  };
  return sent;
}
