export const DEGREE = Math.PI / 180;
export const TURN = 2 * Math.PI;

/** Each unit's size in SI, by its spelling after `plain`. The first is the SI unit. */
type Units = Readonly<Record<string, number>>;

const TIME: Units = {
  ...{ s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9, min: 60, h: 3600 },
  ...{ sec: 1, second: 1, msec: 1e-3, millis: 1e-3, millisecond: 1e-3, usec: 1e-6, micros: 1e-6, microsecond: 1e-6 },
};
const ANGLE: Units = { rad: 1, deg: DEGREE, mrad: 1e-3, rev: TURN, turn: TURN, radian: 1, degree: DEGREE };
const LENGTH: Units = { m: 1, cm: 1e-2, mm: 1e-3, um: 1e-6, in: 0.0254 };

function per(units: Units, time: string): Units {
  return Object.fromEntries(Object.entries(units).map(([name, size]) => [`${name}/${time}`, size]));
}

const UNITS_BY_NAME: readonly (readonly [RegExp, Units])[] = [
  [/^t$/, TIME],
  [/^angle$/, ANGLE],
  [/^velocity$/, { ...per(ANGLE, "s"), rpm: TURN / 60 }],
  [/^acceleration$/, per(ANGLE, "s2")],
  [/^tip_u/, LENGTH],
  [/^tip_v/, per(LENGTH, "s")],
  [/^tip_a|^accel/, { ...per(LENGTH, "s2"), g: 9.80665, mg: 9.80665e-3 }],
  [/force|load/, { n: 1, mn: 1e-3, kn: 1e3 }],
  [/^torque$/, { nm: 1, mnm: 1e-3, ncm: 1e-2, nmm: 1e-3 }],
  [/^strain$/, { "m/m": 1, "%": 0.01, "mm/mm": 1, "in/in": 1, percent: 0.01 }],
  [/^stress$/, { pa: 1, kpa: 1e3, mpa: 1e6, "n/mm2": 1e6, psi: 6894.757, "n/m2": 1 }],
  [/^energy$/, { j: 1, mj: 1e-3 }],
];

function unitsOf(name: string): Units {
  return UNITS_BY_NAME.find(([pattern]) => pattern.test(name))?.[1] ?? {};
}

/** One spelling for "N·m", "Nm" and "N m", for "m/s²" and "m/s^2", for "°" and its check-alikes, and so on. */
function plain(unit: string): string {
  const lowered = unit.normalize("NFKD").toLowerCase();
  return lowered
    .replace(/[\s()[\]·⋅*.^_-]/g, "")
    .replace("μ", "u")
    .replace(/°|^o$|\u030a/, "deg");
}

/** The size in SI of a unit of the quantity `name`, if it is one. */
export function unitSize(name: string, unit: string): number | undefined {
  const sizes = new Map(Object.entries(unitsOf(name)));
  return sizes.get(plain(unit)) ?? sizes.get(plain(unit).replace(/(?<=...)s$/, ""));
}

export function unitNames(name: string): string {
  return Object.keys(unitsOf(name)).slice(0, 5).join(", ");
}

/** Multiplies by `size`. Dividing by 1000 gives the double that the decimal in seconds has; × 0.001 may not. */
export function converter(size: number): (value: number) => number {
  const inverse = Math.round(1 / size);
  return 1 / inverse === size ? (value) => value / inverse : (value) => value * size;
}
