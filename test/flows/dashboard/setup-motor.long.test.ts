// From a first guess to a still move, in Chromium, on an emulated serial motor whose arm is twice as stiff.
import { join } from "node:path";
import { expect, onTestFinished, type TestContext, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { createPlantArm } from "../../../bridge/live/motor/open.ts";
import { startSetup } from "../../../bridge/live/setup/start.ts";
import { systemClock } from "../../../hardware/clock/clock.ts";
import { MODE } from "../../../hardware/drivers/native-frame.ts";
import { fitToDevice } from "../../../hardware/emulators/emulator.ts";
import type { NativeEmulator } from "../../../hardware/emulators/native.ts";
import { DEVICE_TICK } from "../../../hardware/emulators/shaft.ts";
import { FittedSensors } from "../../../hardware/simulation/sensor.ts";
import { naturalFrequencies } from "../../../twin/analysis/modes.ts";
import { createModel } from "../../../twin/factory/model.ts";
import { launchBrowser, openPage } from "../../support/dashboard.ts";
import { emulateMotor } from "../../support/emulated-motor.ts";
import { eventually } from "../../support/eventually.ts";
import { scratchFolder } from "../../support/files.ts";
import { DEGREE } from "../../support/motor-arm.ts";
import { requireTool } from "../../support/tools.ts";
import { connectClient } from "../../support/twin.ts";
import { setupPage } from "./setup-cases.ts";

/** The twin then takes little of the time that the emulator and the browser need. */
const LIGHT = { engine: "surrogate", stateRate: 100, shapeRate: 10 } as const;

/** The page's own first guess is this bar in Dragon Skin 30, at 668 kPa and with a damping ratio of 5 %. */
const TRUE_ARM = createModel({
  geometry: { length: 0.2, height: 0.03 },
  thickness: 0.03,
  material: {
    ...{ law: "neo-hookean", plane: "stress", density: 1070, poissonRatio: 0.49 },
    ...{ youngsModulus: 2 * 668e3, dampingRatio: 0.03 },
  },
});

/**
 * The twin and the emulator share this process and its clock. That keeps real time while the process keeps up, and
 * otherwise slows down, so that a busy machine causes no fault. No command expires either.
 */
function slowTimeWhenBusy() {
  let [time, last] = [systemClock.now(), performance.now()];
  const timer = setInterval(() => {
    const now = performance.now();
    time += Math.min((now - last) / 1000, 2 * DEVICE_TICK);
    last = now;
  }, 1);
  const [clock, calendar, date] = [systemClock.now, Date.now, Date.now()];
  systemClock.now = () => time;
  Date.now = () => date;
  onTestFinished(() => {
    clearInterval(timer);
    [systemClock.now, Date.now] = [clock, calendar];
  });
}

/** The motor with its arm, and a camera on the tip that has noise and delay. */
async function buildBench(context: TestContext) {
  const arm = createPlantArm(fitToDevice(TRUE_ARM));
  const { emulator, path, received } = await emulateMotor(context, arm, { sensorOffset: 25 * DEGREE });
  const camera = new FittedSensors(emulator.shaft.servo.plant, ["tip"]);
  /** The true arm at each tick. */
  const track: { isDriven: boolean; angle: number; speed: number }[] = [];
  const bench = { path, received, track, publish(_: object) {} };
  const tick = emulator.tick.bind(emulator);
  emulator.tick = () => {
    tick();
    const { angle, tip_vx, tip_vy } = arm.state;
    const isDriven = (emulator.device as NativeEmulator).mode === MODE.following;
    track.push({ isDriven, angle, speed: Math.hypot(tip_vx, tip_vy) });
    for (const sample of camera.step(track.length * DEVICE_TICK)) bench.publish(sample);
  };
  return bench;
}

test("an arm that is twice as stiff as the guess is calibrated within 3 %, and then moves 20 times stiller", async (context) => {
  const browser = await launchBrowser(requireTool(context, "chromium"));
  onTestFinished(() => browser.close());
  slowTimeWhenBusy();
  const bench = await buildBench(context);
  const dashboardDir = scratchFolder();
  const servers = { dashboard: true, dashboardDir, dashboardPort: 0, brokerPort: 0 };
  const running = await startSetup({
    options: { model: "default", allowMotion: true, ...LIGHT, ...servers },
    offerPort: [bench.path],
  });
  onTestFinished(running.close);
  const { page, faults } = await openPage(browser, running.setupUrl);
  const { button, field, figures, outcome, photograph, result, shows, text } = setupPage(page);

  onTestFinished(() => photograph("motor-6-end"));

  const guess = await figures();
  expect(guess.Mass).toBeCloseTo(0.2 * 0.03 * 0.03 * 1070e3, -0.1);
  await photograph("motor-1-arm", false);
  await button("Use this arm").click();
  expect(await outcome("arm")).toBe("Saved as version 1, and running.");

  await field("Port").selectOption(bench.path);
  await button("Connect").click();
  await result("motor", "#zero-form");
  expect(await text("#recognised")).toBe("This is softarm's own firmware.");
  await shows("#angle", /^25\.0$/);
  await button("Set zero").click();
  await shows("#angle", /^0\.0$/);
  await photograph("motor-2-port");
  await button("Use this motor").click();
  expect(await outcome("motor")).toBe("Saved as version 2, and running.");

  await shows("#sensors", /No sensor on the arm sends data/);
  const client = await connectClient(running.brokerUrl);
  onTestFinished(() => client.endAsync(true));
  bench.publish = (sample) => void client.publish("softarm/arm/measurement", JSON.stringify(sample));
  await shows("#sensors", /Sensors: /);

  await button("Calibrate").click();
  await result("calibration", "#question");
  await photograph("motor-3-question", false);
  expect(bench.received()).toBe(0);
  const announced = Number(/Angle\s*±([\d.]+)°/.exec(await text("#question"))[1]);
  await button("Start the sweep").click();
  await result("calibration", "#fit");
  const swept = bench.track.reduce((most, { angle }) => Math.max(most, Math.abs(angle) / DEGREE), 0);
  expect(swept / announced).toBeCloseTo(1, 0.5);
  await photograph("motor-4-fit");
  await button("Accept").click();
  expect(await outcome("calibration")).toBe("Saved as version 3, and running.");
  await photograph("motor-5-saved");

  const [[truth], [fitted]] = [TRUE_ARM, loadModel(join(dashboardDir, "arms/3/model.json"))].map((model) =>
    naturalFrequencies(model, 1, { angle: 0 }),
  );
  expect(guess["Frequency 1"] / truth).toBeLessThan(0.85);
  expect(Math.abs(fitted / truth - 1)).toBeLessThan(0.03);

  // The camera is switched off, so that the moves owe all to the fitted model.
  bench.publish = () => {};
  await page.getByRole("link", { name: "Open the live page" }).click();
  /** m/s, the true tip's highest speed in the half second after the move. */
  const swingAfter = async (run: string, degrees: number) => {
    const ticks = 0.5 / DEVICE_TICK;
    await eventually(() => expect(Math.max(...bench.track.slice(-ticks).map(({ speed }) => speed))).toBeLessThan(3e-3));
    await page.getByLabel("Target", { exact: true }).fill(`${degrees}`);
    await page.getByLabel("Time", { exact: true }).fill("0.4");
    await button(run).click();
    await button(run).click({ trial: true });
    const end = bench.track.findLastIndex(({ isDriven }) => isDriven);
    await eventually(() => expect(bench.track.length).toBeGreaterThan(end + ticks));
    expect(bench.track[end].angle / DEGREE, await text(".sa-planner")).toBeCloseTo(degrees, 0);
    return Math.max(...bench.track.slice(end, end + ticks).map(({ speed }) => speed));
  };
  const plain = await swingAfter("Run plain", 45);
  await swingAfter("Run planned", 0);
  const planned = await swingAfter("Run planned", 45);
  console.log(
    `Guessed ${guess["Frequency 1"]} Hz, fitted ${fitted.toFixed(3)} Hz, true ${truth.toFixed(3)} Hz. ` +
      `The plain move left ${(1000 * plain).toFixed(1)} mm/s, and the planned one ${(1000 * planned).toFixed(1)} mm/s.`,
  );
  expect(plain / planned).toBeGreaterThan(20);
  expect(faults).toEqual([]);
});
