// A worker of a pool. It loads only the job that it was started for.
import { serveJobs } from "./serve.ts";

await serveJobs({
  snapshots: async () => (await import("../../twin/reduction/job.ts")).SNAPSHOTS,
  runs: async () => (await import("../../twin/calibration/simulator.ts")).RUNS,
  poses: async () => (await import("../../twin/poses/solver.ts")).POSES,
  rests: async () => (await import("../../twin/reach/workspace.ts")).RESTS,
});
