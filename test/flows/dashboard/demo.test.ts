// `softarm demo` in a real browser. The tests share one demo, and run in order as a user would go through it.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeEach, expect, test } from "vitest";
import type { StateSample } from "../../../bridge/mqtt/messages/outputs.ts";
import { LONGEST_WAIT } from "../../../flows/dashboard/page/readiness.ts";
import { readFlow } from "../../../flows/server/install-flow.ts";
import { launchBrowser, openPage, type ServedDashboard, serveDashboard } from "../../support/dashboard.ts";
import { eventually } from "../../support/eventually.ts";
import { ROOT } from "../../support/files.ts";
import { childrenOf, isRunning } from "../../support/processes.ts";
import { requireTool } from "../../support/tools.ts";
import { FROZEN_CALENDAR, watchArm } from "../../support/twin.ts";

const DEGREE = Math.PI / 180;

let demo: ServedDashboard;
let browser: Browser;
let page: Page;
let faults: string[];
/** Hears the twin directly, so that the page's own figures are not the only witness. */
let witness: Awaited<ReturnType<typeof watchArm>>;
let states: StateSample[];
let commands: unknown[];

beforeEach(async (context) => {
  const chromium = requireTool(context, "chromium");
  if (page) return;
  demo = await serveDashboard(["demo"], undefined, FROZEN_CALENDAR);
  witness = await watchArm(demo.brokerUrl, { topics: ["state", "command"] });
  states = witness.states;
  commands = witness.seen.command;
  browser = await launchBrowser(chromium);
  ({ page, faults } = await openPage(browser, new URL(demo.url).origin));
});

afterAll(async () => {
  await witness?.close();
  await browser?.close();
  await demo?.interrupt();
});

const text = (label: string) => page.getByLabel(label, { exact: true }).textContent();
const button = (name: string) => page.getByRole("button", { name, exact: true });
const lastSeconds = (span: number) => states.filter(({ t }) => t > states.at(-1).t - span);
const peakSpeed = (samples: StateSample[]) =>
  Math.max(...samples.map((state) => Math.hypot(state.tip_vx, state.tip_vy)));

/** Waits until the pivot has stayed within half a degree for `span` seconds of the twin's time. */
const pivotRests = (span: number) =>
  eventually(() => {
    const angles = lastSeconds(span).map(({ angle }) => angle);
    expect(Math.max(...angles) - Math.min(...angles)).toBeLessThan(0.5 * DEGREE);
  });

/** The mean height, from 0 at the top to 1, of the canvas's strongly coloured pixels, which are mostly the arm. */
const armHeight = () =>
  page.getByLabel("The deformed arm").evaluate((canvas: HTMLCanvasElement) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let [sum, count] = [0, 0];
    for (let at = 0; at < data.length; at += 28) {
      if (data[at + 2] - data[at] > 80) [sum, count] = [sum + at / data.length, count + 1];
    }
    return count > 500 ? sum / count : undefined;
  });

async function armMoves() {
  const heights = [];
  await eventually(async () => {
    heights.push((await armHeight()) ?? []);
    expect(Math.max(...heights.flat()) - Math.min(...heights.flat())).toBeGreaterThan(0.1);
  });
}

test("the page loads with no error and no outside request, and the arm moves by itself", async () => {
  await armMoves();
  await eventually(async () => expect(await text("Condition")).toBe("Live"));
  await eventually(async () => expect(await text("Health")).toMatch(/Step time\s*\d\.\d\d of 2\.0 ms/));
  expect(await text("Health")).toMatch(/Estimated error\s*\d+\.\d %, \d+ substep.*valid to 10\.0 %/s);
  await eventually(async () => expect(await text("Charts")).toMatch(/Reaction torque N·m\s*−?\d/));
  expect(faults).toEqual([]);
});

test("a page from another origin can neither command the motor nor reach the editor", async ({ onTestFinished }) => {
  const site = createServer((_, response) => response.end("another site")).listen(0, "127.0.0.1");
  onTestFinished(() => void site.close());
  await once(site, "listening");
  const other = await browser.newPage();
  onTestFinished(() => other.close());
  await other.goto(`http://127.0.0.1:${(site.address() as AddressInfo).port}`);
  const tryDoors = (host: string) => {
    const opens = (path: string) =>
      new Promise((resolve) => {
        Object.assign(new WebSocket(`ws://${host}${path}`), {
          onopen: () => resolve(true),
          onerror: () => resolve(false),
        });
      });
    const reads = (path: string) => fetch(`http://${host}${path}`).then(Boolean, () => false);
    return Promise.all([
      opens("/dashboard/socket.io/?EIO=4&transport=websocket"),
      opens("/editor/comms"),
      reads("/editor/flows"),
    ]);
  };
  const { host } = new URL(demo.url);
  expect(await other.evaluate(tryDoors, host)).toEqual([false, false, false]);
  await other.goto(`http://${host}/dashboard/_setup`);
  expect(await other.evaluate(tryDoors, host)).toEqual([true, true, true]);
});

test("at phone width nothing overflows, and Stop stays in view and ends the demo's own moves", async () => {
  await page.setViewportSize({ width: 360, height: 640 });
  await eventually(async () => {
    await page.getByLabel("Energy against time").scrollIntoViewIfNeeded();
    expect(await page.evaluate(() => [scrollY > 1000, document.documentElement.scrollWidth])).toEqual([true, 360]);
    const { x, y, width, height } = await button("Stop").boundingBox();
    expect([x >= 0, y >= 0, x + width <= 360, y + height <= 640]).toEqual([true, true, true, true]);
  });
  await button("Stop").click();
  await eventually(() => expect(commands).toMatchObject([{ type: "stop" }]));
  await pivotRests(4);
  await page.setViewportSize({ width: 1280, height: 800 });
});

/** Runs a move, however the arm swings at the click, and gives the swing that the twin's states show after it. */
async function runMove(name: string, degrees: number) {
  await page.getByLabel("Target").fill(`${degrees}`);
  await button(name).click();
  // The button comes back when the page has watched the swing.
  await button(name).click({ trial: true });
  const note = await page.getByLabel("Planner").getByRole("status").textContent();
  const isThere = ({ angle }: StateSample) => Math.abs(angle / DEGREE - degrees) < 1;
  if (!isThere(states.at(-1))) throw new Error(`The move failed: ${note}`);
  const arrival = states.findLast((state) => !isThere(state))?.t;
  return peakSpeed(states.filter(({ t }) => t > arrival + 0.2 && t < arrival + 0.7));
}

// As a newcomer does it: with the arm wherever the demo's own moves left it, and with no pause between the clicks.
test("a planned move started from the page leaves far less vibration than the plain one", {
  timeout: 200_000,
}, async () => {
  await page.getByLabel("Target").fill("45");
  await page.getByLabel("Time", { exact: true }).fill("0.4");
  await button("Preview").click();
  await button("Preview").click({ trial: true });
  await eventually(async () => expect(await text("Planner")).toMatch(/should leave .* times less swing/));
  const preview = { type: "plan", from: expect.closeTo(0, 2), duration: 0.4 };
  await eventually(() => expect(commands.at(-1)).toMatchObject(preview));

  const planned = await runMove("Run planned", 45);
  const plain = await runMove("Run plain", 0);
  expect(planned).toBeLessThan(plain / 5);
  const [shownPlanned, shownPlain] = [Number(await text("Planned, last run")), Number(await text("Plain, last run"))];
  expect(shownPlanned).toBeLessThan(shownPlain / 5);
  expect(shownPlain / 1000 / plain).toBeGreaterThan(0.9);
  expect(shownPlain / 1000 / plain).toBeLessThan(1.6);
  expect(faults).toEqual([]);
});

test("Stop cancels a move that waits for the arm to settle", async () => {
  const first = commands.length;
  // Both in one turn of the page, so that no state can come between them.
  await button("Run planned").click({ trial: true });
  await button("Run planned").evaluate((run: HTMLElement) => {
    run.click();
    window.dispatchEvent(new KeyboardEvent("keydown", { key: "Escape" }));
  });
  await eventually(() => expect(commands.length).toBeGreaterThan(first));
  await pivotRests(LONGEST_WAIT + 2);
  expect(commands.slice(first)).toMatchObject([{ type: "stop" }]);
});

test("the editor finds every node and example valid, and a deploy changes only what the user changed", async () => {
  const editor = await openPage(browser, new URL("/editor/", demo.url).href);
  await editor.page.locator("#softarm-page-state").waitFor();
  await editor.page.evaluate(`RED.nodes.node("softarm-page-state").rate = 5; RED.nodes.dirty(true)`);
  const oldHeader = await button("Stop").elementHandle();
  await editor.page.locator("#red-ui-header-button-deploy").click();
  const shipped = readFlow(join(ROOT, "dist/flows/palette/examples/Dashboard.json"));
  await eventually(() => {
    const saved = new Map(readFlow(join(demo.place.folder, "flows.json")).map((node) => [node.id, node]));
    const edited = shipped.map((node) => (node.type === "softarm-state" ? { ...node, rate: 5 } : node));
    expect(shipped.map(({ id }) => saved.get(id))).toMatchObject(edited);
  });

  const examples = ["Move and stop", "Plan a move", "Read the shape", "Read the state", "Watch health and alarms"];
  const nodes = examples.flatMap((name) => readFlow(join(ROOT, `flows/examples/${name}.json`)));
  const invalid = await editor.page.evaluate(`RED.view.importNodes(${JSON.stringify(nodes)});
    RED.nodes.filterNodes({}).filter((node) => (RED.editor.validateNode(node), !node.valid)).map((node) => node.id)`);
  expect(invalid).toEqual([]);
  expect(editor.faults).toEqual([]);
  await editor.page.context().close();

  // The open page rebuilds itself, and goes on.
  await oldHeader.waitForElementState("hidden");
  await eventually(async () => expect(await text("Condition")).toBe("Live"));
});

test("Ctrl-C leaves no process; the page looks stale, and recovers with the user's edit when the demo is back", async () => {
  const children = childrenOf(demo.pid);
  expect(children).not.toEqual([]);
  expect(await demo.interrupt()).toBe(0);
  expect(children.filter(isRunning)).toEqual([]);
  expect(demo.output()).not.toContain("Node-RED");

  await eventually(async () => expect(await text("Condition")).toBe("No connection"));
  expect(
    await page.getByLabel("The deformed arm").evaluate((canvas) => getComputedStyle(canvas.parentElement).filter),
  ).toContain("grayscale");
  expect(await button("Run planned").isDisabled()).toBe(true);

  demo = await serveDashboard(["demo"], demo.place);
  await eventually(async () => expect(await text("Condition")).toBe("Live"));
  await armMoves();
  const flow = await (await fetch(new URL("/editor/flows", demo.url))).json();
  expect(flow.find(({ type }) => type === "softarm-state").rate).toBe(5);
}, 300_000);
