import { expect, test } from "vitest";
import { chooseFirstTurn, chooseTurnAgain, type Turn } from "../../../hardware/serial/turn.ts";
import { DEGREE } from "../../support/motor-arm.ts";

const limitsOf = ([min, max]: readonly (number | undefined)[]) => ({
  minAngle: min === undefined ? min : min * DEGREE,
  maxAngle: max === undefined ? max : max * DEGREE,
});
const outcome = ({ angle, doubt }: Turn) => (doubt ? "refused" : Math.round(angle / DEGREE));

test.for([
  [270, [], -90],
  [-310, [], 50],
  [400, [], 40],
  [170, [], 170],
  [200, [], "refused"],
  [270, [-100, 100], -90],
  [270, [-30, 60], -90],
  [270, [-100, undefined], -90],
  [200, [-170, 0], -160],
  [-160, [0, 220], 200],
  [270, [0, 300], 270],
  [270, [-100, 280], "refused"],
  [270, [undefined, 280], "refused"],
  [270, [-720, 720], "refused"],
  [30, [-720, 720], 30],
] as const)("a first reading of %d° with the limits %j is %s", ([read, limits, expected]) => {
  expect(outcome(chooseFirstTurn(read * DEGREE, 360 * DEGREE, limitsOf(limits)))).toBe(expected);
});

test.for([
  [45, [], 45],
  [-95, [], -95],
  [150, [], "refused"],
  [80, [-100, 10], "refused"],
] as const)("behind gears of 2, a first reading of %d° with the limits %j is %s", ([read, limits, expected]) => {
  expect(outcome(chooseFirstTurn(read * DEGREE, 180 * DEGREE, limitsOf(limits)))).toBe(expected);
});

test.for([
  [270, 60, -90],
  [40, 400, 400],
  [270, 120, "refused"],
] as const)("a reading of %d° after a gap that began at %d° is %s", ([read, last, expected]) => {
  expect(outcome(chooseTurnAgain(read * DEGREE, last * DEGREE, {}))).toBe(expected);
});

test("behind gears, a reading that could as well be another angle within the limits gets a warning", () => {
  const warning = (limits: number[]) => chooseFirstTurn(10 * DEGREE, 60 * DEGREE, limitsOf(limits)).warning;
  expect([warning([]), warning([-20, 30])]).toEqual([expect.stringMatching(/cannot tell 10° from -50°/), undefined]);
});
