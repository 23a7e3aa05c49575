import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { formatPorts } from "../../../bridge/cli/commands/ports.ts";
import { openMotor } from "../../../bridge/live/motor/open.ts";
import type { MotorSample } from "../../../hardware/motor.ts";
import type { SimulatedMotor } from "../../../hardware/simulation/simulated-motor.ts";
import { CLI, softarm } from "../../support/cli.ts";
import { readColumns, scratchFolder } from "../../support/files.ts";
import { BENCH_ARM, benchModel, DEGREE } from "../../support/motor-arm.ts";
import { requireTool } from "../../support/tools.ts";
import { until } from "../../support/wait.ts";

function file(name: string, text?: string) {
  const path = join(scratchFolder(), name);
  if (text !== undefined) writeFileSync(path, text);
  return path;
}

const ARM = file("arm.json", JSON.stringify(BENCH_ARM));
const NO_PORT = `serial:${file("ttyACM0")}`;

/** A command that runs until it is interrupted. */
function launch(args: string[]) {
  const child = spawn(process.execPath, [CLI, ...args]);
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) child[stream].on("data", (text) => (output[stream] += text));
  const ended = once(child, "close");
  const interrupt = async () => {
    child.kill("SIGINT");
    return (await ended)[0];
  };
  onTestFinished(async () => void (await interrupt()));
  return { output, interrupt };
}

const tipSpeed = (report: string) => Number(/after the move: (\S+) mm/.exec(report)?.[1]);

test("move leaves the simulated arm far stiller than the quintic does, and logs the angle", async () => {
  const [move, log] = [["move", ARM, "--to", "45deg", "--duration", "0.4"], file("log.csv")];
  const [planned, plain] = await Promise.all([
    softarm([...move, "--record", log]),
    softarm([...move, "--method", "quintic"]),
  ]);
  expect(planned).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Arrived at 45°/) });
  expect(tipSpeed(planned.stdout)).toBeLessThan(0.02 * tipSpeed(plain.stdout));
  const { t, angle } = readColumns(log);
  expect([t[0], angle[0]]).toEqual([0, 0]);
  expect(angle[100]).toBeCloseTo(Math.PI / 8, 1);
  expect(angle[200]).toBeCloseTo(Math.PI / 4, 3);
});

test("move refuses to replace a log, before it opens the port", async () => {
  const log = file("earlier.csv", "t,angle\n0,0\n");
  const { code, stderr } = await softarm([
    "move",
    ARM,
    "--to",
    "5deg",
    "--source",
    NO_PORT,
    "--allow-motion",
    "--record",
    log,
  ]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/earlier.csv exists, and a recording never replaces/)]);
  expect(readColumns(log).t).toEqual([0]);
});

test("move runs a table, in the table's own units, and logs its last pause too", async () => {
  const table = file("table.csv", "Time (ms);Angle [deg]\n0;0\n100;0\n400;10\n700;-5\n1600;-5\n");
  const log = file("log.csv");
  expect(await softarm(["move", ARM, "--angles", table, "--record", log])).toMatchObject({ code: 0 });
  const { t, angle } = readColumns(log);
  expect(t.at(-1)).toBeGreaterThan(2);
  expect([Math.max(...angle), angle.at(-1)]).toEqual([10, -5].map((degrees) => expect.closeTo(degrees * DEGREE, 2)));
});

test("Ctrl-C brakes a move, and keeps its log", async () => {
  const log = file("log.csv");
  const { output, interrupt } = launch([
    "move",
    ARM,
    "--to",
    "90deg",
    "--duration",
    "60",
    "--method",
    "quintic",
    "--record",
    log,
  ]);
  await until(() => output.stderr.includes("Moving"));
  expect(await interrupt()).toBe(130);
  expect(output.stdout).toMatch(/^Stopped at .*, and holding/);
  expect(readColumns(log).angle.at(-1)).toBeLessThan(1.5);
});

test.for([
  [/--to ANGLE, or --angles FILE/, [ARM]],
  [/real motor.*--allow-motion/, [ARM, "--to", "5deg", "--source", NO_PORT]],
  [/Name the model/, ["--to", "5deg", "--source", NO_PORT, "--allow-motion"]],
  [/no serial port.*softarm ports/, [ARM, "--to", "5deg", "--source", NO_PORT, "--allow-motion"]],
  [/only reports angles/, [ARM, "--to", "5deg", "--source", NO_PORT, "--protocol", "lines", "--allow-motion"]],
  [/past the upper angle limit/, [ARM, "--to", "45deg", "--max-angle", "30deg"]],
  [/starts at 28.65°, but the motor is at 0°/, [ARM, "--angles", file("far.csv", "t,angle\n0,0.5\n1,0.6\n")]],
  [/strain passes/, [ARM, "--angles", file("jump.csv", "t,angle\n0,0\n0.002,0.5\n")]],
  [/below 100 %/, [ARM, "--angles", file("small.csv", "t,angle\n0,0\n1,0.1\n"), "--max-strain", "5"]],
  [/also an input/, [ARM, "--to", "5deg", "--record", ARM]],
] as const)("move refuses with %s", async ([message, args]) => {
  const { code, stdout, stderr } = await softarm(["move", ...args]);
  expect([code, stdout]).toEqual([1, ""]);
  expect(stderr).toMatch(message);
});

test.for([
  [/--gear-ratio has no effect here: it needs --source serial:PATH/, { gearRatio: 2 }],
  [/--plant .* needs --source simulated/, { source: NO_PORT, plant: ARM }],
  [/--angle-unit .* needs --protocol lines/, { source: NO_PORT, protocol: "odrive", angleUnit: 1 }],
  [/from 0 to 252/, { source: NO_PORT, protocol: "dynamixel", address: "300" }],
  [/--travel has no effect here/, { source: NO_PORT, protocol: "feetech-sts", travel: 4 }],
] as const)("a motor's options are refused with %s", ([message, options]) =>
  expect(openMotor(options, benchModel)).rejects.toThrow(message),
);

test("the simulated motor can carry another arm than the twin's", async () => {
  const plant = file("heavy.json", JSON.stringify({ ...BENCH_ARM, payload: 0.1 }));
  const motors = await Promise.all([openMotor({}, benchModel), openMotor({ plant }, benchModel)]);
  const [own, other] = motors.map((motor) => (motor as SimulatedMotor).servo.plant.arm.state.torque);
  await Promise.all(motors.map((motor) => motor.close()));
  expect(other - own).toBeCloseTo(0.1 * 9.81 * 0.25, 2);
});

test("emulate puts a device on a port of its own making, and leaves nothing behind", async (context) => {
  requireTool(context, "socat");
  const link = file("servo, number 1");
  const { output, interrupt } = launch(["emulate", ARM, "--protocol", "dynamixel", "--address", "7", "--link", link]);
  await until(() => output.stdout === `${link}\n`);
  const motor = await openMotor(
    { source: `serial:${link}`, protocol: "dynamixel", address: "7", zero: 0.5 },
    benchModel,
  );
  onTestFinished(() => motor.close());
  const [sample] = (await once(motor, "sample")) as MotorSample[];
  expect(sample.angle).toBe(-0.5);
  expect(await interrupt()).toBe(0);
  expect(existsSync(link)).toBe(false);
  await until(() => motor.link.state === "lost");
});

test("move turns an emulated device over a serial port, on the real clock", async (context) => {
  requireTool(context, "socat");
  const link = file("odrive");
  const { output } = launch(["emulate", ARM, "--protocol", "odrive", "--link", link]);
  await until(() => output.stdout);
  const device = ["--source", `serial:${link}`, "--protocol", "odrive", "--allow-motion"];
  // A stalled machine rightly cuts a move short. The next takes it up.
  const report = await until(async () => {
    const { code, stdout } = await softarm(["move", ARM, "--to", "10deg", "--duration", "1", ...device]);
    return code === 0 && stdout;
  });
  expect(Number(/^Arrived at (\S+)°/.exec(report)?.[1])).toBeCloseTo(10, 0);
});

test("emulate does not replace a file with its port", async () => {
  const link = file("notes.txt", "mine");
  expect(await softarm(["emulate", ARM, "--link", link])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/exists/),
  });
  expect(readFileSync(link, "utf8")).toBe("mine");
});

test("ports answers even where there is no udevadm, and shows a device's name as text", async () => {
  const { code, stdout } = await softarm(["ports", "--json"], { env: { PATH: "" } });
  expect([code, JSON.parse(stdout)]).toEqual([0, { ports: expect.any(Array) }]);
  expect(formatPorts([{ path: "COM3", usbId: "1209:0d32", manufacturer: "A\x1b[2J", protocol: "odrive" }])).toBe(
    "PORT  USB ID     MAKER  SERIAL NUMBER  PROTOCOL\nCOM3  1209:0d32  A?[2J  -              odrive",
  );
});
