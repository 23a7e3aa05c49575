// Makes the pictures of the manual from the real page: `npm run pictures [-- arm | dashboard]`.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import UPNG from "upng-js";
import { formatHead, formatInput } from "../../bridge/files/recording.ts";
import { loadSetup } from "../../bridge/files/setup.ts";
import { playBack } from "../../bridge/live/solver/playback.ts";
import type { Input } from "../../twin/lockstep/input.ts";
import { launchBrowser, openPage, serveDashboard } from "../support/dashboard.ts";
import { ROOT, scratchFolder } from "../support/files.ts";
import { findTool } from "../support/tools.ts";

/** s: the animation is the last of several rounds, by which time the view and the colours have settled. */
const ROUND = 4;
const ROUNDS = 3;
const FRAME_PERIOD = 0.1;

const write = (name: string, bytes: Uint8Array) => writeFileSync(join(ROOT, "docs/images", name), bytes);

/** The tendon arm swings up and down while its tendons pull in turn. */
async function recordedLines() {
  const setup = loadSetup("tendon-arm", "surrogate", undefined, () => {});
  const { model } = setup;
  let text = formatHead({}, model);
  for (let k = 0; k < (ROUNDS * ROUND + 0.2) * 100; k++) {
    const [t, phase] = [k / 100, (2 * Math.PI * k) / 100 / ROUND];
    const inputs = model.actuators.map(({ name }, turn): Input => {
      const value = 12 * Math.max(Math.sin(phase - (2 * Math.PI * turn) / 3), 0) ** 2;
      return { kind: "actuator", name, t, value: value * Math.min(t, 1) };
    });
    inputs.push({ kind: "angle", t, angle: 0.25 * (1 - Math.cos(phase + 1)) });
    text += inputs.map((input) => formatInput(input, model)).join("");
  }
  const path = join(scratchFolder(), "round.csv");
  writeFileSync(path, text);
  const settings = { ...setup, maxSubsteps: 4, reason: "", alarmLimits: {}, shapeRate: 0, lookAhead: 0 };
  const lines = [];
  for await (const line of playBack(path, { ...settings, introduction: { model: "tendon-arm" } })) {
    lines.push(JSON.parse(line));
  }
  return lines;
}

/** The page is given one recorded frame at a time, so the machine's load has no bearing on the result. */
async function animateArm(page: Page) {
  const [{ geometry }, ...lines] = await recordedLines();
  await page.setViewportSize({ width: 700, height: 640 });
  await page.addStyleTag({ content: ".sa-arm { min-height: 440px !important } .sa-note, .sa-badge { display: none }" });
  await page.evaluate((geometry) => Object.assign(window.softarmStore, { playback: { name: "", geometry } }), geometry);
  await page.locator("canvas[tabindex]").waitFor();
  const frames: ArrayBuffer[] = [];
  let size: { width: number; height: number };
  let due = (ROUNDS - 1) * ROUND;
  const unshown = [];
  for (const { shape } of lines.filter((line) => line.shape?.t < ROUNDS * ROUND)) {
    unshown.push(shape);
    if (shape.t < due) continue;
    await page.evaluate(
      (json) => {
        for (const detail of JSON.parse(json)) window.softarmPlayed.dispatchEvent(new CustomEvent("shape", { detail }));
      },
      JSON.stringify(unshown.splice(0)),
    );
    due += FRAME_PERIOD;
    // Longer than the page ever rests between two frames.
    await page.waitForTimeout(700);
    const picture = UPNG.decode(await page.getByLabel("Arm view").screenshot());
    frames.push(UPNG.toRGBA8(picture)[0]);
    size = picture;
  }
  const delays = frames.map(() => 1000 * FRAME_PERIOD);
  write("arm.png", new Uint8Array(UPNG.encode(frames, size.width, size.height, 128, delays)));
}

async function photographPage(page: Page) {
  await page.setViewportSize({ width: 1440, height: 1060 });
  for (const name of ["Run planned", "Run plain"]) {
    const button = page.getByRole("button", { name });
    await button.click();
    await button.click({ trial: true });
  }
  // A click may have scrolled the page.
  await page.evaluate(() => {
    for (const element of document.querySelectorAll("*")) element.scrollTop = 0;
  });
  await page.waitForTimeout(700);
  const picture = UPNG.decode(await page.screenshot());
  write("dashboard.png", new Uint8Array(UPNG.encode(UPNG.toRGBA8(picture), picture.width, picture.height, 256)));
}

/** Each with its command. The animation needs only a page, so its twin has no angles to work on. */
const PICTURES = {
  arm: { take: animateArm, args: ["run", "default", "--engine", "rigid", "--source", "mqtt", "--dashboard"] },
  dashboard: { take: photographPage, args: ["demo"] },
};
const chromium = findTool("chromium");
if (!chromium) throw new Error("The pictures need chromium.");
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PICTURES)) {
  const demo = await serveDashboard(PICTURES[name].args);
  const browser = await launchBrowser(chromium);
  try {
    const { page } = await openPage(browser, demo.url);
    await page.waitForFunction("window.softarmStore?.status");
    await PICTURES[name].take(page);
  } finally {
    await browser.close();
    await demo.interrupt();
  }
}
