// The real command with its dashboard, and a real browser on it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { type Browser, type BrowserContextOptions, chromium } from "playwright-core";
import { CLI } from "./cli.ts";
import { scratchFolder } from "./files.ts";

/** Only ends a hang. */
export const PATIENCE_MS = 100_000;

/** Runs `softarm` in a process group of its own, as a terminal would, until it has printed the page's address. */
export async function serveDashboard(args: string[], place = { folder: scratchFolder(), port: "0", brokerPort: "0" }) {
  const servers = ["--dashboard-dir", place.folder, "--dashboard-port", place.port, "--broker-port", place.brokerPort];
  const child = spawn(process.execPath, [CLI, ...args, ...servers, "--quiet"], { detached: true, stdio: "pipe" });
  const ended = once(child, "exit");
  let log = "";
  const url = await new Promise<string>((resolve, reject) => {
    child.stderr.on("data", (text) => {
      log += text;
      const [address] = /http:\S+(?=\s)/.exec(log) ?? [];
      if (address) resolve(address);
    });
    ended.then(() => reject(new Error(`softarm ended: ${log}`)));
  });
  const [brokerUrl] = /mqtt:\/\/[\d.]+:\d+/.exec(log);
  return {
    url,
    brokerUrl,
    pid: child.pid,
    /** Starts another on the same ports and flows. */
    place: { folder: place.folder, port: new URL(url).port, brokerPort: new URL(brokerUrl).port },
    log: () => log,
    /** Ctrl-C. Gives the exit code. */
    async interrupt(): Promise<number> {
      if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, "SIGINT");
      return (await ended)[0];
    },
  };
}

export type ServedDashboard = Awaited<ReturnType<typeof serveDashboard>>;

export const launchBrowser = (executablePath: string) => chromium.launch({ executablePath, args: ["--disable-gpu"] });

/** Opens a page. `faults` gathers its console errors, its exceptions, and any request to another server, unsent. */
export async function openPage(browser: Browser, url: string, options: BrowserContextOptions = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
  context.setDefaultTimeout(PATIENCE_MS);
  const faults: string[] = [];
  const isOutside = (address: URL) => address.host !== new URL(url).host;
  await context.route(isOutside, (route) => {
    faults.push(`outside request: ${route.request().url()}`);
    return route.abort();
  });
  const page = await context.newPage();
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("websocket", (socket) => isOutside(new URL(socket.url())) && faults.push(`outside socket: ${socket.url()}`));
  await page.goto(url);
  return { page, faults };
}
