import { type Command, Option } from "commander";
import { MODEL_HELP } from "../arguments.ts";
import { addDeviceOptions } from "../motor-options.ts";

export function declareMotorCommands(program: Command): void {
  program
    .command("ports")
    .description("list the serial ports")
    .option("--json", "print JSON instead of a table")
    .action(async (options) => (await import("../../motor/ports.ts")).printPorts(options));

  const emulate = program
    .command("emulate")
    .description("put the simulated motor on a serial port, speaking a real device's protocol")
    .argument("[model]", `the arm that it carries: ${MODEL_HELP}`, "default")
    .option("--link <path>", "the name of the pseudo-terminal that it makes with socat (default: a temporary one)")
    .addOption(new Option("--port <path>", "speak on this serial port instead").conflicts("link"));
  addDeviceOptions(emulate).action(async (model, options) => {
    const { startEmulation } = await import("../../motor/emulate.ts");
    const { untilInterrupted } = await import("../../live/interrupt.ts");
    await untilInterrupted(() => startEmulation(model, options));
  });
}
