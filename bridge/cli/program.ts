// The commands of `softarm`. Only the one that was named is loaded, so that each starts quickly.
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { describeFailure } from "../live/runtime/failure.ts";

/** What each command does, in the order of the help. `commands/NAME.ts` declares the rest. */
const COMMANDS: Readonly<Record<string, string>> = {
  demo: "run the twin on a simulated motor, with a broker and the live dashboard",
  setup: "set up your own arm in the browser: its shape, its motor and its calibration",
  simulate: "compute the arm's response to a move, and write its state at each step as CSV",
  modes: "list the arm's natural frequencies, unloaded or at rest under gravity",
  check: "report a model's mass, sag, strain and accuracy, and whether it runs in real time here",
  replay: "compute the arm's states from a log of measured angles, or from a recording",
  run: "run the twin in real time beside a motor, and publish its state over MQTT",
  planner: "plan moves for all the twins on a broker, sharing the work with other planners",
  plan: "find a move that leaves the arm still, and write its angle, velocity, acceleration and torque as CSV",
  reach: "find the angle, tensions and pressures that put the tip at a point; nothing moves",
  ports: "list the serial ports",
  move: "plan a move that leaves the arm still, and run it on a motor",
  emulate: "emulate a real motor on a serial port, to try the other commands without hardware",
  calibrate: "fit the arm's stiffness and damping to a log, or to poses at rest, and write the fitted model file",
  excite: "write a safe frequency sweep; run it on the motor to get a log for calibrate",
  "pull-test": "fit a hyperelastic law to a tensile test, as a first guess for the material",
  learn: "train a small neural network on the model's errors, such as backlash; use it with --residual",
};

/** Runs the words after `softarm`. A failure is told on standard error, and sets `process.exitCode`. */
export async function runProgram(words: readonly string[]): Promise<void> {
  const { version, description } = createRequire(import.meta.url)("softarm-twin/package.json");
  const program = new Command("softarm").description(description).version(version).exitOverride();
  const named = words.find((word) => Object.hasOwn(COMMANDS, word));
  try {
    for (const [name, purpose] of Object.entries(COMMANDS)) {
      const command = program.command(name).description(purpose);
      if (name === named) (await import(`./commands/${name}.ts`)).declare(command);
    }
    await program.parseAsync(words, { from: "user" });
  } catch (error) {
    // Commander has already written its help, or its own complaint.
    const isTold = error instanceof CommanderError;
    if (!isTold) console.error(`softarm: ${describeFailure(error)}`);
    process.exitCode = isTold ? error.exitCode : 1;
  }
}
