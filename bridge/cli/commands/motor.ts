import { type Command, Option } from "commander";
import { PLAN_METHODS } from "../../../twin/planning/request.ts";
import { MODEL_HELP, parseAngle, parseSeconds, parseShare, positive } from "../arguments.ts";
import { columnOption, unitOption } from "../file-options.ts";
import { addDeviceOptions, addMotionOptions, addMotorOptions } from "../motor-options.ts";

export function declareMotorCommands(program: Command): void {
  program
    .command("ports")
    .description("list the serial ports")
    .option("--json", "print JSON instead of a table")
    .action(async (options) => (await import("../../motor/ports.ts")).printPorts(options));

  const move = program
    .command("move")
    .description("plan a move that leaves the arm still, and run it on a motor")
    .argument("[model]", `${MODEL_HELP}; only the simulated motor can do without`)
    .option("--to <angle>", "where to, such as 45deg", parseAngle)
    .option(
      "--duration <time>",
      "how long it may take (default: unhurried, or the shortest within the limits)",
      positive(parseSeconds),
    )
    .addOption(
      new Option("--method <method>", "optimal (the default), the plain quintic, or a shaper").choices(PLAN_METHODS),
    )
    .option("--tolerance <share>", "bear this error in the natural frequency, such as 10%", parseShare)
    .addOption(
      new Option("--angles <file>", "run a table of t,angle rows instead, such as a plan or a sweep").conflicts([
        "to",
        "duration",
        "method",
        "tolerance",
      ]),
    )
    .addOption(columnOption())
    .addOption(unitOption())
    .option("--record <file>", "log the measured angle as t,angle rows");
  addMotionOptions(addMotorOptions(move)).action(async (model, options) => {
    const { startMove } = await import("../../motor/move.ts");
    const { untilInterrupted } = await import("../../live/interrupt.ts");
    await untilInterrupted(() => startMove(model, options));
  });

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
