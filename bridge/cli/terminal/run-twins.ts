import { note } from "../../files/notes.ts";
import type { TwinGroupOptions } from "../../live/options.ts";
import { startTwins } from "../../live/start.ts";
import { untilInterrupted } from "./interrupt.ts";
import { LiveValues } from "./live-values.ts";

export type RunOptions = TwinGroupOptions & { readonly quiet?: boolean };

/** Runs twins on a broker and shows them on the terminal, until Ctrl-C, which ends in a controlled stop. */
export async function runTwins({ quiet = false, ...options }: RunOptions): Promise<void> {
  const display = new LiveValues(quiet);
  try {
    await untilInterrupted(async () => {
      const group = await startTwins({ ...options, embeddedBroker: true, onNotice: note, dashboardLog: 2 });
      for (const twin of group.twins) twin.on("status", (status) => display.update(twin.id, status, twin.state));
      return group;
    });
  } finally {
    display.close();
  }
}
