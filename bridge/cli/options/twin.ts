import { type Command, InvalidArgumentError, Option } from "commander";
import { ENGINE_KINDS } from "../../../twin/engine/engine.ts";
import { MOST_SUBSTEPS } from "../../../twin/engine/step-control.ts";
import { residualOption } from "./files.ts";
import { parseRate, parseStrain, wholeNumber } from "./motor.ts";
import { parseAngle, parseNumber, parseSeconds, positive } from "./values.ts";

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535) {
    throw new InvalidArgumentError("Give a port from 1 to 65535, or 0 for any free one.");
  }
  return Number(text);
}

export function substepsOption(byDefault: string): Option {
  return new Option("--max-substeps <count>", `the most substeps in one time step (default: ${byDefault})`).argParser(
    wholeNumber(1, MOST_SUBSTEPS),
  );
}

/** `guarded` names the servers that the password is for. */
function addServerOptions(command: Command, portHelp: string, guarded: string): Command {
  return command
    .option("--broker-port <port>", portHelp, parsePort)
    .option("--listen <address>", "the address to listen on; all except loopback need a password", "127.0.0.1")
    .addOption(new Option("--access-password <text>", `the password for ${guarded}`).env("SOFTARM_ACCESS_PASSWORD"));
}

/** Where a command that runs no twin hears the sensors. */
export function addSensorOptions(command: Command): Command {
  command
    .optionsGroup("Sensors, for --record:")
    .option("--broker <url>", "subscribe to the measurement topic at mqtt://HOST:PORT")
    .option("--id <id>", "the arm's name in that topic (default: arm)");
  return addLoginOptions(
    addServerOptions(command, "or start an embedded broker on this port, such as 1883", "that broker"),
  );
}

/** Declares the options that fill `DashboardFlags`. */
function addDashboardOptions(command: Command): Command {
  const portHelp = "the embedded broker's port (default: 1883, or a free one if that is in use)";
  return addServerOptions(command, portHelp, "the dashboard, the editor and the embedded broker")
    .option("--dashboard-port <port>", "the port of the dashboard and the editor; 0 for any free one", parsePort, 1880)
    .option(
      "--dashboard-dir <folder>",
      "where your flows and the arms that you set up are kept (default: ~/.softarm/node-red)",
    )
    .option(
      "--offer-port <path>",
      "let the set-up page open this port too, such as an emulator's; repeatable",
      (path: string, earlier: string[] = []) => [...earlier, path],
    );
}

/** The options of `run` that have nothing to do with the motor or with an outside broker. */
export function addTwinOptions(command: Command): Command {
  command
    .option(
      "--id <id>",
      "the arm's name in its topics (default: arm); for several arms, separate their names with commas",
      collectIds,
    )
    .addOption(
      new Option(
        "--engine <kind>",
        "what computes the motion (default: fe, or surrogate where fe is too slow)",
      ).choices(ENGINE_KINDS),
    )
    .addOption(substepsOption("as many as this machine has time for"))
    .addOption(residualOption())
    .option("--record <file>", "record the inputs in a new file, for softarm replay")
    .option("--state-rate <hz>", "how often to publish the state (default: at every time step)", parseRate)
    .option("--shape-rate <hz>", "how often to publish the shape; 0 for never (default: 30)", parseRateOrZero)
    .option(
      "--look-ahead <time>",
      "how far ahead to predict the tip; 0 for no prediction (default: 10ms)",
      parseSeconds,
    )
    .option("--quiet", "show no live values")
    .optionsGroup("Active damping:")
    .option("--damp", "damp vibration with small motions of the pivot; this needs a sensor and --allow-motion")
    .option("--damp-authority <angle>", "the largest such motion (default: 3deg)", positive(parseAngle))
    .optionsGroup("Alarms:")
    .option(
      "--alarm-strain <strain>",
      "raise an alarm above this strain, such as 5% (default: the strain limit, or the range of the material law)",
      parseStrain,
    )
    .option("--alarm-torque <torque>", "the same for torque, in N·m (default: the torque limit)", positive(parseNumber))
    .option("--alarm-tip-speed <speed>", "the same for the tip's speed, in m/s", positive(parseNumber))
    .option("--alarm-contact <force>", "on the tip, in N (default: a tenth of the arm's weight)", positive(parseNumber))
    .option("--stop-on-contact", "end a move when a sensor shows that the tip touches something")
    .optionsGroup("Servers:");
  return addDashboardOptions(command);
}

export function addLoginOptions(command: Command): Command {
  return command
    .addOption(new Option("--username <name>", "the user name at that broker").env("SOFTARM_USERNAME"))
    .addOption(
      new Option("--password <text>", "its password; the environment variable is safer").env("SOFTARM_PASSWORD"),
    )
    .option("--ca <file>", "the certificate authority to trust for mqtts://, as PEM")
    .option("--cert <file>", "this client's certificate, if the broker wants one")
    .option("--key <file>", "that certificate's key");
}

export function flagsOf(command: Command): string[] {
  return command.options.flatMap(({ long }) => long ?? []);
}

function collectIds(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",")];
}

function parseRateOrZero(text: string): number {
  return text === "0" ? 0 : parseRate(text);
}
