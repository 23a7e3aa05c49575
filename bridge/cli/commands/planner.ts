import type { Command } from "commander";
import { note } from "../../files/notes.ts";
import { startPlanner } from "../../live/planning/service.ts";
import { addLoginOptions } from "../options/twin.ts";
import { untilInterrupted } from "../terminal/interrupt.ts";

export function declare(command: Command): void {
  command.requiredOption("--broker <url>", "mqtt://HOST:PORT, of a broker with shared subscriptions");
  addLoginOptions(command).action((options) =>
    untilInterrupted(async () => {
      const planner = await startPlanner(options);
      note(`Planning for the twins on ${planner.brokerUrl}.`);
      return planner;
    }),
  );
}
