// The parts of a reduction that do not depend on each other.
import { Statics } from "../analysis/statics.ts";
import { bodyOf, type SolidBody } from "../element/body.ts";
import { type PackedModel, unpackModel } from "../element/packed-model.ts";
import type { SurrogateScope } from "../model/model.ts";
import type { Job, Pool } from "../tasks.ts";
import { type Pose, type PosedRest, posesAbout } from "./poses.ts";
import { deflectionUnder } from "./snapshots.ts";
import { type StrainedPose, strainsIn } from "./solid-snapshots.ts";
import { recordSwing, type Swing } from "./swings.ts";

interface SnapshotTasks {
  deflectionUnder(load: Float64Array): Float64Array | undefined;
  recordSwing(swing: Swing): Float64Array[];
  posesAbout(rest: PosedRest): Pose[];
  strainsIn(pose: Pose): StrainedPose;
}

export type SnapshotPool = Pool<SnapshotTasks>;

export const SNAPSHOTS: Job<{ arm: PackedModel; scope: SurrogateScope }, SnapshotTasks> = {
  name: "snapshots",
  prepare({ arm, scope }) {
    const body = bodyOf(unpackModel(arm));
    // A large mesh's system takes much memory, so it is made only where a task needs it.
    let made: Statics | undefined;
    const statics = (): Statics => {
      made ??= new Statics(body);
      return made;
    };
    return {
      deflectionUnder: (load) => deflectionUnder(body, load, statics().system),
      recordSwing: (swing) => recordSwing(body, swing),
      posesAbout: (rest) => posesAbout(body, scope, statics(), rest),
      strainsIn: (pose) => strainsIn(body as SolidBody, pose),
    };
  },
};
