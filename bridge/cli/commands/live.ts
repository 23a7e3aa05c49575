import { type Command, Option } from "commander";
import { ENGINE_KINDS } from "../../../twin/engine/engine.ts";
import { addDashboardOptions, parsePort } from "../../dashboard/options.ts";
import type { BrokerOptions, RunOptions } from "../../live/options.ts";
import { MODEL_HELP, parseNumber, parseSeconds, positive } from "../arguments.ts";
import { addMotionOptions, addMotorOptions, parseRate, parseStrain } from "../motor-options.ts";
import { residualOption } from "./learning.ts";

export function declareLiveCommands(program: Command): void {
  const run = program
    .command("run")
    .description("run the twin in lockstep with a motor, and publish its state over MQTT")
    .argument("<model>", MODEL_HELP)
    .option("--dashboard", "serve the dashboard too");
  addTwinOptions(run).optionsGroup("Broker:").option("--broker <url>", "mqtt://HOST:PORT (default: an embedded one)");
  addMotionOptions(addMotorOptions(addLoginOptions(run))).action(async (model: string, options: RunOptions) => {
    // A login in the environment is meant for some other broker, whereas one on the command line is a mistake.
    const isIdle = (name: string): boolean => !options.broker && run.getOptionValueSource(name) === "env";
    const [username, password] = (["username", "password"] as const).map((name) =>
      isIdle(name) ? undefined : options[name],
    );
    await runUntilInterrupted({ ...options, model, username, password });
  });

  const planner = program
    .command("planner")
    .description("plan moves for all the twins on a broker, sharing the work with other planners")
    .requiredOption("--broker <url>", "mqtt://HOST:PORT, of a broker with shared subscriptions");
  addLoginOptions(planner).action(async (options: BrokerOptions & { broker: string }) => {
    const { untilInterrupted } = await import("../../live/interrupt.ts");
    await untilInterrupted(async () => (await import("../../live/planning/service.ts")).startPlanner(options));
  });
}

/** Runs twins until Ctrl-C, which ends in a controlled stop. */
export async function runUntilInterrupted(options: RunOptions): Promise<void> {
  const { untilInterrupted } = await import("../../live/interrupt.ts");
  await untilInterrupted(async () => (await import("../../live/run.ts")).startRun(options));
}

/** The options of `run` that have nothing to do with the motor or with an outside broker. */
export function addTwinOptions(command: Command): Command {
  command
    .option("--id <id>", "the arm's name in its topics (default: arm); several, with commas, run several", collectIds)
    .addOption(new Option("--engine <kind>", "the mechanics (default: fe)").choices(ENGINE_KINDS))
    .addOption(residualOption())
    .option("--record <file>", "write the inputs to a new file, which replay reproduces")
    .option("--state-rate <hz>", "publish fewer states than one a step", parseRate)
    .option("--shape-rate <hz>", "how often to publish the shape; 0 for never (default: 30)", parseRateOrZero)
    .option("--look-ahead <time>", "how far each state predicts the tip; 0 for not (default: 10ms)", parseSeconds)
    .option("--quiet", "show no live values")
    .optionsGroup("Alarms:")
    .option("--alarm-strain <strain>", "such as 5% (default: the strain limit if there is one, or 10%)", parseStrain)
    .option("--alarm-torque <torque>", "in N·m (default: the torque limit if there is one)", positive(parseNumber))
    .option("--alarm-tip-speed <speed>", "in m/s", positive(parseNumber))
    .optionsGroup("Servers:")
    .option("--broker-port <port>", "the embedded broker's (default: 1883, or any if that is taken)", parsePort);
  return addDashboardOptions(command);
}

function addLoginOptions(command: Command): Command {
  return command
    .addOption(new Option("--username <name>", "the user name at that broker").env("SOFTARM_USERNAME"))
    .addOption(new Option("--password <text>", "its password; safer in the environment").env("SOFTARM_PASSWORD"))
    .option("--ca <file>", "the certificate authority to trust for mqtts://, as PEM")
    .option("--cert <file>", "this client's certificate, if the broker wants one")
    .option("--key <file>", "that certificate's key");
}

function collectIds(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",")];
}

function parseRateOrZero(text: string): number {
  return text === "0" ? 0 : parseRate(text);
}
