// Node-RED has a process to itself, at a low priority, so that no page or flow can delay the lockstep loop.
import { type ChildProcess, fork } from "node:child_process";
import { constants, homedir, setPriority } from "node:os";
import { join, resolve } from "node:path";
import { InputError } from "../../../twin/errors.ts";
import { type AccessFlags, checkAccess } from "../../mqtt/access.ts";
import type { BrokerAddress } from "../../mqtt/address.ts";
import { builtModule } from "../../threads/built-module.ts";
import type { Notify } from "../runtime/service.ts";
import { toFailure } from "../runtime/task-thread.ts";
import { type Answer, type Call, type Launch, type LaunchOutcome, RECORDINGS, type SetupService } from "./launch.ts";
import type { Recordings } from "./recordings.ts";

const RESTART_DELAY_MS = 2000;
/** How long Node-RED has to close its flows before it is killed. */
const GRACE_MS = 3000;

export interface DashboardFlags extends AccessFlags {
  /** 0 takes any free port. */
  readonly dashboardPort: number;
  readonly dashboardDir?: string;
  /** a file descriptor for Node-RED's log, which is otherwise dropped */
  readonly dashboardLog?: number;
}

export interface DashboardOptions extends DashboardFlags {
  readonly broker: BrokerAddress;
  /** The arm that the page shows first. */
  readonly id: string;
  readonly onNotice?: Notify;
  readonly setup?: SetupService;
  readonly recordings?: Recordings;
}

export interface Dashboard {
  /** The page's address. The editor is at /editor on the same server. */
  readonly url: string;
  /** Resolves when Node-RED's process has ended. */
  close(): Promise<void>;
}

/** Node-RED's user directory, which also holds what the pages save. */
export function userFolder({ dashboardDir }: Pick<DashboardFlags, "dashboardDir">): string {
  return resolve(dashboardDir ?? join(homedir(), ".softarm", "node-red"));
}

/** Starts Node-RED with the dashboard, resolves when the page is served, and starts it again if it crashes. */
export async function startDashboard(options: DashboardOptions): Promise<Dashboard> {
  checkAccess(options);
  const launch: Launch = {
    host: options.listen,
    port: options.dashboardPort,
    password: options.accessPassword,
    folder: userFolder(options),
    broker: options.broker,
    arm: options.id,
    uploads: options.setup?.uploads,
  };
  let child = spawnServer(options);
  const address = await launchServer(child, launch);
  const port = Number(address.slice(address.lastIndexOf(":") + 1));
  let restart: NodeJS.Timeout | undefined;

  const onCrash = (): void => {
    restart = setTimeout(() => {
      options.onNotice?.("Node-RED ended unexpectedly; starting it again.");
      child = spawnServer(options).once("exit", onCrash);
      launchServer(child, { ...launch, port }).catch((error: Error) => options.onNotice?.(error.message));
    }, RESTART_DELAY_MS);
  };
  child.once("exit", onCrash);

  return {
    url: `http://${address}/dashboard/arm`,
    close(): Promise<void> {
      clearTimeout(restart);
      return stopServer(child.off("exit", onCrash));
    },
  };
}

function spawnServer(options: DashboardOptions): ChildProcess {
  const log = options.dashboardLog ?? "ignore";
  // Flows can read the environment, and have no business with our passwords.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^SOFTARM_.*PASSWORD$/.test(name)));
  // It takes none of the flags that this Node was given.
  const child = fork(builtModule("flows/server/main.js"), { env, execArgv: [], stdio: ["ignore", log, log, "ipc"] });
  try {
    if (child.pid) setPriority(child.pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // Refused where we already run lower than that, which serves as well.
  }
  return child.on("message", (message: Call | LaunchOutcome) => "call" in message && answer(child, message, options));
}

async function answer(child: ChildProcess, { call, name, body }: Call, options: DashboardOptions): Promise<void> {
  const [subject, action] = name.split("/");
  const work = subject === RECORDINGS ? options.recordings?.answer(action, body) : options.setup?.answer(name, body);
  const unserved = (): Promise<never> => Promise.reject(new InputError("This twin does not offer that."));
  const outcome = await (work ?? unserved()).then((result) => ({ result: result ?? null }), toFailure);
  // Node-RED may have ended meanwhile.
  child.send({ call, ...outcome } satisfies Answer, () => {});
}

function launchServer(child: ChildProcess, launch: Launch): Promise<string> {
  return new Promise((succeed, fail) => {
    child.on("error", fail);
    child.once("exit", (code, signal) => fail(new InputError(`Node-RED ended while starting (${signal ?? code}).`)));
    // The call of a page that was left open may come first.
    child.on("message", (message: Call | LaunchOutcome) => {
      if ("address" in message) succeed(message.address);
      else if ("failure" in message) fail(new InputError(message.failure));
    });
    child.send(launch);
  });
}

/** The server ends when its channel closes, which also happens when this process is killed outright. */
async function stopServer(child: ChildProcess): Promise<void> {
  if (child.exitCode !== null || child.signalCode !== null) return;
  const deadline = setTimeout(() => child.kill("SIGKILL"), GRACE_MS);
  const ended = new Promise((succeed) => child.once("exit", succeed));
  if (child.connected) child.disconnect();
  await ended;
  clearTimeout(deadline);
}
