// Tasks for the test of `TaskThread`.
import { serveTasks } from "../../dist/bridge/live/runtime/task-thread.js";

serveTasks({
  echo: (value) => value,
  spin() {
    for (;;);
  },
});
