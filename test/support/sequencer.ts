// In a fresh clone Vitest knows no durations, and starts with the largest files. A short file that takes long would
// then come last, and leave the other cores idle.
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** The longest files of the projects with which a run ends, in the order in which they start. */
const LONGEST = [
  "bridge/live/run",
  "bridge/live/commands",
  "tutorials/tutorials",
  "release/release",
  "bridge/cli/motor",
  "bridge/live/setup/service",
  "bridge/live/brokers",
  "soak/soak",
  "bridge/live/library",
  "flows/server/server",
  "bridge/live/touch",
  "bridge/live/planning-queue",
].map((name) => `/test/${name}.test.ts`);

export class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const usual = await super.sort(files);
    const longest = LONGEST.flatMap((ending) => usual.filter(({ moduleId }) => moduleId.endsWith(ending)));
    // A project's files stay together, or its workers would not be kept.
    const projects = usual.map(({ project }) => project);
    return [...new Set([...longest, ...usual])].sort(
      (a, b) => projects.indexOf(a.project) - projects.indexOf(b.project),
    );
  }
}
