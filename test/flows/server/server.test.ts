// Node-RED's process as `startDashboard` runs it: who may reach it, and when it ends.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type IncomingMessage, request } from "node:http";
import { getPriority } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type Dashboard, startDashboard } from "../../../bridge/live/dashboard/start.ts";
import { type EmbeddedBroker, startEmbeddedBroker } from "../../../bridge/mqtt/embedded-broker.ts";
import { eventually } from "../../support/eventually.ts";
import { ROOT, scratchFolder } from "../../support/files.ts";
import { childrenOf, isRunning } from "../../support/processes.ts";

const UPGRADE = {
  connection: "Upgrade",
  upgrade: "websocket",
  "sec-websocket-version": "13",
  "sec-websocket-key": Buffer.alloc(16).toString("base64"),
};
/** Every way in, with its status when it is open. */
const DOORS: [path: string, open: number, headers?: object][] = [
  ["/dashboard/arm", 200],
  ["/dashboard/_setup", 200],
  ["/dashboard/socket.io/?EIO=4&transport=polling", 200],
  ["/dashboard/socket.io/?EIO=4&transport=websocket", 101, UPGRADE],
  ["/editor/", 200],
  ["/editor/flows", 200],
  ["/editor/comms", 101, UPGRADE],
];
const OPEN = DOORS.map(([, status]) => status);
const shut = (status: number) => DOORS.map(() => status);

/** Always to the server's own loopback address, whatever the headers claim. */
function knock(url: string, path: string, headers: object) {
  return new Promise<IncomingMessage>((resolve, reject) => {
    const answered = (response: IncomingMessage) => {
      response.socket.destroy();
      resolve(response);
    };
    request(new URL(path, url), { headers: { ...headers }, agent: false }, answered)
      .on("upgrade", answered)
      .on("error", reject)
      .end();
  });
}

const knockAll = (url: string, headers: object = {}) =>
  Promise.all(DOORS.map(async ([path, , own]) => (await knock(url, path, { ...own, ...headers })).statusCode));

let broker: EmbeddedBroker;
const options = (own: object = {}) => ({
  listen: "127.0.0.1",
  dashboardPort: 0,
  dashboardDir: scratchFolder(),
  id: "arm",
  broker: { url: broker.url, username: "page", password: "the broker's secret" },
  ...own,
});

beforeAll(async () => {
  broker = await startEmbeddedBroker({ port: 0 });
});
afterAll(() => broker.close());

describe("with no password", () => {
  let dashboard: Dashboard;
  beforeAll(async () => {
    dashboard = await startDashboard(options());
  });
  afterAll(() => dashboard.close());

  test("its own pages get in, under any loopback name", async () => {
    const host = `localhost:${new URL(dashboard.url).port}`;
    expect(await knockAll(dashboard.url)).toEqual(OPEN);
    expect(await knockAll(dashboard.url, { host, origin: `http://${host}` })).toEqual(OPEN);
  });

  test.each([
    ["another site", { origin: "http://elsewhere.example" }],
    ["another port of this machine", { origin: "http://127.0.0.1:1" }],
    ["a file or a sandboxed frame", { origin: "null" }],
    ["another site's script tag", { "sec-fetch-site": "cross-site", "sec-fetch-mode": "no-cors" }],
    ["a name rebound to this machine", { host: "elsewhere.example", origin: "http://elsewhere.example" }],
    ["a name that only begins like ours", { host: "127.0.0.1.elsewhere.example" }],
  ])("%s is refused everywhere", async (_, headers) => {
    expect(await knockAll(dashboard.url, headers)).toEqual(shut(403));
  });

  test("another site may link to the page, but not frame it", async () => {
    const link = { "sec-fetch-site": "cross-site", "sec-fetch-mode": "navigate" };
    const { statusCode, headers } = await knock(dashboard.url, "/dashboard/arm", link);
    expect([statusCode, headers["content-security-policy"]]).toEqual([200, "frame-ancestors 'self'"]);
  });

  test("telemetry is off, and the editor is not told the broker's password", async () => {
    const read = async (path: string) => (await fetch(new URL(path, dashboard.url))).text();
    const [settings, flows] = [await read("/editor/settings"), await read("/editor/flows")];
    expect(JSON.parse(settings)).toMatchObject({
      telemetryEnabled: false,
      editorTheme: { palette: { catalogues: [] } },
    });
    expect(settings + flows).not.toContain("broker's secret");
  });

  test("a taken port is named, with the option that changes it", async () => {
    const port = Number(new URL(dashboard.url).port);
    await expect(startDashboard(options({ dashboardPort: port }))).rejects.toThrow(
      `Port ${port} on 127.0.0.1 is taken. Stop what uses it, or choose another with --dashboard-port.`,
    );
    await eventually(() => expect(childrenOf(process.pid)).toHaveLength(1));
  });

  test("Node-RED runs at a low priority, and comes back after a crash", async () => {
    const [child] = childrenOf(process.pid);
    expect(getPriority(child)).toBeGreaterThanOrEqual(10);
    process.kill(child, "SIGKILL");
    await eventually(() => expect(isRunning(child)).toBe(false));
    await eventually(async () => expect(await knockAll(dashboard.url)).toEqual(OPEN));
  });
});

test("an address that is not loopback is refused without a password", async () => {
  for (const accessPassword of [undefined, ""]) {
    await expect(startDashboard(options({ listen: "0.0.0.0", accessPassword }))).rejects.toThrow("needs a password");
  }
});

test("a password guards the editor, the page and both sockets", async ({ onTestFinished }) => {
  const { url, close } = await startDashboard(options({ accessPassword: "pass:wörd" }));
  onTestFinished(close);
  const basic = (password: string) => ({ authorization: `Basic ${Buffer.from(`me:${password}`).toString("base64")}` });
  expect(await knockAll(url)).toEqual(shut(401));
  expect(await knockAll(url, basic("pass"))).toEqual(shut(401));
  expect(await knockAll(url, basic("pass:wörd"))).toEqual(OPEN);
  expect(await knockAll(url, { ...basic("pass:wörd"), host: "bench.example" })).toEqual(OPEN);

  const [cookie] = String((await knock(url, "/editor/flows", basic("pass:wörd"))).headers["set-cookie"]).split(";");
  expect(await knockAll(url, { cookie })).toEqual(OPEN);
  expect(await knockAll(url, { cookie: `${cookie}x` })).toEqual(shut(401));
  expect(await knockAll(url, { cookie, origin: "http://elsewhere.example" })).toEqual(shut(403));
});

test("Node-RED ends when its parent is killed, even with a flow in an endless loop", async ({ onTestFinished }) => {
  const settings = options({ dashboardLog: 2 });
  const script = `const { startDashboard } = await import(process.argv[1]);
    console.log((await startDashboard(JSON.parse(process.argv[2]))).url);`;
  const start = join(ROOT, "dist/bridge/live/dashboard/start.js");
  const parent = spawn(process.execPath, ["--input-type=module", "-e", script, start, JSON.stringify(settings)]);
  onTestFinished(() => void parent.kill("SIGKILL"));
  const url = String(await once(parent.stdout, "data"));
  const [child] = childrenOf(parent.pid);

  const flow = [
    { id: "tab", type: "tab" },
    { id: "tick", z: "tab", type: "inject", once: true, wires: [["loop"]] },
    { id: "loop", z: "tab", type: "function", func: "node.warn('looping'); for (;;);" },
  ];
  let log = "";
  parent.stderr.on("data", (text) => {
    log += text;
  });
  const deploy = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(flow) };
  fetch(new URL("/editor/flows", url), deploy).catch(() => {});
  await eventually(() => expect(log).toContain("looping"));
  parent.kill("SIGKILL");
  await eventually(() => expect(isRunning(child)).toBe(false));
  expect(JSON.parse(readFileSync(join(settings.dashboardDir, "flows.json"), "utf8"))).toEqual(flow);
});
