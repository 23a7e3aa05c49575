// A solid arm on the page, handled as a user would: turned, led, pulled, recorded and played back. They share one demo.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { softarm } from "../../support/cli.ts";
import { openPage } from "../../support/dashboard.ts";
import { eventually } from "../../support/eventually.ts";
import { parseColumns } from "../../support/files.ts";
import { browser, button, commands, demo, faults, page, shareDemo, states, text } from "./demo-cases.ts";

const DEGREE = Math.PI / 180;

shareDemo(["tendon-arm", "--sensor", "tip", "--engine", "surrogate", "--state-rate", "100"], {
  width: 800,
  height: 640,
});

const picture = (of = page) => of.getByLabel("The deformed arm");
const commandsOf = (type: string) => (commands as { type: string }[]).filter((command) => command.type === type);

/** The number of the picture's pixels that are in the blues and greens of low stress. */
const bodyPixels = (of = page) =>
  picture(of).evaluate((canvas: HTMLCanvasElement) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((red, at) => at % 4 === 0 && data[at + 3] === 255 && data[at + 2] - red > 60).length;
  });

async function middleOf(label: string) {
  await page.getByLabel(label).scrollIntoViewIfNeeded();
  const { x, y, width, height } = await page.getByLabel(label).boundingBox();
  return [x + width / 2, y + height / 2];
}

async function grab(label: string, [right, down]: number[]) {
  const [x, y] = await middleOf(label);
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + right, y + down, { steps: 4 });
}

test("the solid is named and drawn by WebGL, and the keys zoom it", async () => {
  await eventually(async () => expect(await text("Arm view")).toContain("scroll to zoom"));
  expect(await text("Model")).toBe("tendon-arm");
  await button("Stop").click();
  for (const name of ["top", "front", "back"]) await page.getByRole("slider", { name }).fill("0");
  await eventually(() =>
    expect(states.at(-1)).toMatchObject({ top: 0, front: 0, back: 0, tip_speed: expect.closeTo(0, 2) }),
  );
  const before = await bodyPixels();
  expect(before).toBeGreaterThan(300);
  for (let press = 0; press < 3; press++) await picture().press("-");
  await eventually(async () => expect(await bodyPixels()).toBeLessThan(before / 2));
  await picture().press("Home");
  await eventually(async () => expect(await bodyPixels()).toBeGreaterThan(before / 2));
});

test("a slider sets its tendon", async () => {
  await page.getByRole("slider", { name: "top" }).fill("6");
  await eventually(() => expect(states.at(-1).top).toBeCloseTo(6, 6));
  await page.getByRole("slider", { name: "top" }).press("Home");
  await eventually(() => expect(states.at(-1).top).toBeCloseTo(0, 6));
});

test("the arm follows its target by pointer and by keys, and a click alone moves nothing", async () => {
  await page.getByLabel("Lead the arm").click();
  expect(commandsOf("move")).toEqual([]);
  const from = states.at(-1).angle;
  await grab("Lead the arm", [0, 40]);
  await page.mouse.up();
  await page.getByLabel("Lead the arm").press("PageDown");
  const to =
    DEGREE *
    Number(await page.getByLabel("Lead the arm").evaluate((grip) => grip.dataset.text.replace("−", "-").slice(0, -1)));
  expect(to).toBeLessThan(from - 18 * DEGREE);
  await eventually(() => expect(commandsOf("move").at(-1)).toMatchObject({ to: expect.closeTo(to, 3), replace: true }));
  await eventually(() => expect(Math.abs(states.at(-1).angle - to)).toBeLessThan(DEGREE));
});

test("the twin feels a pull on the tip, and the page shows it until it is let go", async () => {
  await grab("Pull the tip", [0, 60]);
  await eventually(() => {
    const { force_y } = commandsOf("push").at(-1);
    expect(force_y).toBeLessThan(0);
    expect(states.at(-1).touch_y).toBeLessThan(0.5 * force_y);
  });
  await eventually(async () => expect(Number(await text("Touch force"))).toBeGreaterThan(0));
  await page.mouse.up();
  await eventually(() => expect(commandsOf("push").at(-1)).toMatchObject({ force_x: 0, force_y: 0, force_z: 0 }));
});

test("damping is switched on and off", async () => {
  for (const on of [true, false]) {
    await page.getByRole("switch", { name: "Damping" }).click();
    await eventually(() => expect(commandsOf("damp").at(-1)).toMatchObject({ on }));
    await eventually(async () => expect(await page.getByRole("switch", { name: "Damping" }).isChecked()).toBe(on));
  }
});

test("a chart has the measured beside the twin's, a cursor by keys, and a zoom that pauses", async () => {
  const chart = page.getByLabel("Tip displacement against time");
  expect(await chart.locator("..").textContent()).toMatch(/y−?\d.*y measured−?\d/);
  await chart.press("ArrowLeft");
  expect(await text("Charts")).toMatch(/Cursor at −0\.\d\d s/);
  await grab("Tip displacement against time", [60, 0]);
  await page.mouse.up();
  await button("Resume").click();
  await button("Quantities").click();
  await page.getByLabel("Peak strain", { exact: true }).check();
  await page.getByLabel("Peak strain against time").waitFor();
});

test("a recording is downloaded, read by `replay`, and played back with no command to the twin", async () => {
  await button("Record").click();
  await page.getByRole("button", { name: /End recording, ([2-9]|\d\d+) s/ }).click();
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Download").click()]);
  const path = await download.path();
  const { t } = parseColumns((await softarm(["replay", "tendon-arm", path])).stdout);
  expect(t.at(-1) - t[0]).toBeGreaterThan(1);

  const sent = commands.length;
  const name = "<i>mine.csv";
  await page
    .getByLabel("Play a file of your own")
    .setInputFiles({ name, mimeType: "text/csv", buffer: readFileSync(path) });
  await eventually(async () => expect(await text("Played")).toContain("the end"));
  expect(Number.parseFloat(await text("Played"))).toBeCloseTo(t.at(-1) - t[0], 0);
  expect(await text("Playback")).toContain(name);
  expect(await button("Run planned").isDisabled()).toBe(true);
  for (const label of ["Lead the arm", "Pull the tip"]) expect(await page.getByLabel(label).isVisible()).toBe(false);
  expect(commands.length).toBe(sent);
  await button("Back to live").click();
  await page.getByLabel("Lead the arm").waitFor();

  const picked = { name: "notes.txt", mimeType: "text/plain", buffer: Buffer.from("t,length\n0,1\n") };
  await page.getByLabel("Play a file of your own").setInputFiles(picked);
  await eventually(async () => expect(await text("Charts")).toMatch(/notes\.txt: .*angle/));
  expect(await text("Charts")).not.toContain(demo.place.folder);
  expect(faults).toEqual([]);
});

test("only files of the recordings' folder are served or played", async () => {
  const address = (path: string) => new URL(`/softarm/recordings/${path}`, demo.url);
  for (const name of ["..%2Fflows.json", "..%2Fother.csv", "none.csv"]) {
    expect((await fetch(address(`files/${name}`))).status).toBe(404);
  }
  for (const source of [{ name: "../other.csv" }, { upload: "../../flows.json" }]) {
    const request = { method: "POST", headers: { "Content-Type": "application/json" } };
    expect((await fetch(address("play"), { ...request, body: JSON.stringify({ arm: "arm", ...source }) })).status).toBe(
      404,
    );
  }
  expect((await fetch(address("start"), { method: "POST", body: '{"arm":"arm"}' })).status).toBe(400);
});

test("a steady pull by key is weighed, and Adopt makes it the twin's payload", async () => {
  expect(await text("Controls")).toContain("Payload, now 0 g");
  await page.getByLabel("Pull the tip").focus();
  await page.keyboard.down("ArrowDown");
  await eventually(async () => {
    const grams = (-1000 * commandsOf("push").at(-1).force_y) / 9.81;
    expect(Math.abs(Number.parseFloat(await text("Payload's estimate")) / grams - 1)).toBeLessThan(0.3);
  });
  // A real click would take the focus, and so end the pull.
  await button("Adopt").dispatchEvent("click");
  await eventually(() => expect(commandsOf("adopt_payload")).toHaveLength(1));
  await page.keyboard.up("ArrowDown");
  // So heavy a payload needs a new surrogate.
  await page.getByText(/Payload, now [1-9][\d.]* g/).waitFor({ timeout: 300_000 });
});

test("without WebGL the solid is drawn flat, and nothing overflows a phone", async () => {
  await page.close();
  const phone = await openPage(browser, demo.url, { viewport: { width: 360, height: 640 } });
  await phone.page.addInitScript(`{
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
      return kind === "2d" ? getContext.call(this, kind, ...rest) : null;
    };
  }`);
  await phone.page.reload();
  await phone.page.getByText("no WebGL").waitFor();
  expect(await bodyPixels(phone.page)).toBeGreaterThan(300);
  for (const name of ["Quantities", "Recordings"]) await phone.page.getByRole("button", { name }).click();
  await phone.page.getByText("Download").waitFor();
  expect(await phone.page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  expect(phone.faults).toEqual([]);
});
