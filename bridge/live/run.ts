// `softarm run`: starts the broker, the solvers, the arms and the dashboard, and closes them in reverse.
import { format, parse } from "node:path";
import { systemClock } from "../../hardware/clock/clock.ts";
import type { Motor } from "../../hardware/motor.ts";
import { VALID_STRAIN } from "../../twin/engine/state.ts";
import { InputError } from "../../twin/errors.ts";
import { Terminal } from "../cli/terminal/live-values.ts";
import { note } from "../files/notes.ts";
import { Recorder } from "../files/recording.ts";
import { loadSetup, provenanceOf } from "../files/setup.ts";
import { checkAccess } from "../mqtt/access.ts";
import { type BrokerAddress, resolveAddress } from "../mqtt/address.ts";
import { Connection } from "../mqtt/connection.ts";
import { ARM_ID_RULE, isArmId, topicOf } from "../mqtt/messages/topics.ts";
import { Arm } from "./arm.ts";
import { CommandExecutor } from "./motion/executor.ts";
import { MqttMotor } from "./motion/mqtt-motor.ts";
import { openMotor, refuseMotorOptions } from "./motor/open.ts";
import { limitsOf } from "./motor/options.ts";
import type { Run, RunOptions } from "./options.ts";
import { FleetPlanner } from "./planning/fleet.ts";
import { LocalPlanner } from "./planning/local.ts";
import type { Planner } from "./planning/request.ts";
import { deferred } from "./runtime/deferred.ts";
import { DisposableStack } from "./runtime/disposable-stack.ts";
import { SolverPool } from "./solver/pool.ts";
import type { SolverSettings } from "./solver/protocol.ts";

const DEFAULTS = {
  source: "simulated",
  id: ["arm"],
  listen: "127.0.0.1",
  dashboardPort: 1880,
  shapeRate: 30,
  lookAhead: 0.01,
};

/** s. Further ahead, what the motor will do matters more than what the arm is doing. */
const LONGEST_LOOK_AHEAD = 0.2;

type Options = RunOptions & Required<Pick<RunOptions, keyof typeof DEFAULTS>>;

/** What the arms of a run share. */
interface Shared {
  readonly options: Options;
  readonly settings: SolverSettings;
  readonly address: BrokerAddress;
  readonly pool: SolverPool;
  readonly planner: Planner;
  readonly terminal: Terminal;
}

/** Resolves once every arm is running. If it rejects, nothing is left open. */
export async function startRun(given: RunOptions): Promise<Run> {
  const stated = Object.entries(given).filter(([, value]) => value !== undefined);
  const options: Options = { ...DEFAULTS, model: given.model, ...Object.fromEntries(stated) };
  checkOptions(options);
  const settings = settingsOf(options);
  const stack = new DisposableStack();
  try {
    const pool = stack.add(new SolverPool(options.id.length));
    const address = await openBroker(options, stack);
    const planner = stack.add(await openPlanner(options, address));
    const terminal = stack.add(new Terminal(options.quiet === true));
    // The arms close first and all at once, so that no motor waits for a page or for another motor to stop.
    const page = stack.add(new DisposableStack());
    const arms = options.id.map(() => new DisposableStack());
    stack.add({ close: () => Promise.all(arms.map((arm) => arm.close())) });

    const shared = { options, settings, address, pool, planner, terminal };
    for (const [index, id] of options.id.entries()) await startArm(id, shared, arms[index]);
    const topics = topicOf(options.id.length > 1 ? "+" : options.id[0], "state");
    note(`Running. States are on ${topics} at ${address.url}`);
    const dashboardUrl = options.dashboard ? await openDashboard(shared, page) : undefined;
    return { brokerUrl: address.url, dashboardUrl, ...supervise(stack, pool) };
  } catch (error) {
    await stack.close();
    throw error;
  }
}

function checkOptions(options: Options): void {
  const { id: ids, source, broker } = options;
  const unsafe = ids.find((id) => !isArmId(id));
  if (unsafe !== undefined) throw new InputError(`${JSON.stringify(unsafe)} cannot be an arm's id. ${ARM_ID_RULE}`);
  if (ids.length === 0 || new Set(ids).size < ids.length) throw new InputError("Each arm needs an id of its own.");
  if (ids.length > 1 && source.startsWith("serial:")) {
    throw new InputError("A serial port serves one arm. Start one twin for each port, all with the same --broker.");
  }
  if (broker === undefined && (options.username ?? options.password ?? options.ca ?? options.cert) !== undefined) {
    throw new InputError("A login or a certificate needs --broker. The embedded broker takes --access-password.");
  }
  if (broker !== undefined && options.brokerPort !== undefined) {
    throw new InputError("--broker-port is the embedded broker's. Put another broker's port in --broker.");
  }
  if (!(options.lookAhead >= 0 && options.lookAhead <= LONGEST_LOOK_AHEAD)) {
    throw new InputError(`--look-ahead must be from 0 to ${LONGEST_LOOK_AHEAD} s, such as 20ms.`);
  }
  if (source === "mqtt") refuseMotorOptions(options);
  limitsOf(options);
  checkAccess(options);
}

function settingsOf(options: Options): SolverSettings {
  const { engine = "fe", stateRate, shapeRate, lookAhead } = options;
  const alarmLimits = {
    strain: options.alarmStrain ?? options.maxStrain ?? VALID_STRAIN,
    torque: options.alarmTorque ?? options.maxTorque,
    tip_speed: options.alarmTipSpeed,
  };
  return { ...loadSetup(options.model, engine, options.residual), alarmLimits, stateRate, shapeRate, lookAhead };
}

async function openBroker(options: Options, stack: DisposableStack): Promise<BrokerAddress> {
  const { broker, listen: host, brokerPort: port, accessPassword: password } = options;
  if (broker !== undefined) return resolveAddress({ ...options, broker });
  const { startEmbeddedBroker } = await import("../mqtt/embedded-broker.ts");
  const { url } = stack.add(await startEmbeddedBroker({ host, port, password }));
  return password ? { url, username: "softarm", password } : { url };
}

async function openPlanner(options: Options, address: BrokerAddress): Promise<Planner> {
  const local = new LocalPlanner();
  return options.broker === undefined ? local : FleetPlanner.open(await Connection.open(address), local);
}

async function startArm(id: string, shared: Shared, stack: DisposableStack): Promise<void> {
  const { options, settings, address, pool, planner, terminal } = shared;
  const { source } = options;
  const path = recordingPath(options, id);
  const recorder = path === undefined ? undefined : stack.add(new Recorder(path, provenanceOf(settings)));
  const will = { topic: topicOf(id, "status"), payload: JSON.stringify({ state: "offline" }) };
  const connection = stack.add(await Connection.open(address, will));
  const commandConnection = options.allowMotion ? stack.add(await Connection.open(address)) : connection;
  const onStatus = terminal.update.bind(terminal, id);
  const arm = stack.add(
    await Arm.open({ id, source, settings, connection, commandConnection, recorder, onStatus }, pool),
  );

  const motor: Motor = stack.add(
    source === "mqtt"
      ? new MqttMotor(systemClock, (setpoint) => connection.stream(topicOf(id, "setpoint"), JSON.stringify(setpoint)))
      : await openMotor(options, settings.model),
  );
  const demoMotion = source === "simulated" && (options.demoMotion ?? !options.allowMotion);
  await arm.follow(motor, stack.add(new CommandExecutor(settings, motor, planner, { ...options, demoMotion })));
}

/** With several arms, each has its own: run.csv becomes run.left.csv. */
function recordingPath({ record, id: ids }: Options, id: string): string | undefined {
  if (record === undefined || ids.length === 1) return record;
  const { dir, name, ext } = parse(record);
  return format({ dir, name: `${name}.${id}`, ext });
}

async function openDashboard({ options, address }: Shared, stack: DisposableStack): Promise<string> {
  const { startDashboard } = await import("./dashboard/start.ts");
  const { url } = stack.add(await startDashboard({ ...options, id: options.id[0], broker: address }));
  note(`The dashboard is at ${url}`);
  return url;
}

/** A solver that fails ends the run, with the motors brought to rest. */
function supervise(stack: DisposableStack, pool: SolverPool): Pick<Run, "done" | "close"> {
  const ended = deferred();
  const done = Promise.race([ended.promise, pool.failure]).finally(() => stack.close());
  return {
    done,
    close(): Promise<void> {
      ended.resolve();
      return stack.close();
    },
  };
}
