// Each job gives the same numbers on workers as on one thread. Stored surrogates and workspaces rest on that.
import { expect, test } from "vitest";
import { calibrate } from "../../../twin/calibration/calibrate.ts";
import { createModel } from "../../../twin/factory/model.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { calibratePoses } from "../../../twin/poses/calibrate.ts";
import { reachWith } from "../../../twin/reach/reach.ts";
import { trueLog } from "../../support/arm-log.ts";
import { guessAt } from "../../support/calibration.ts";
import { placesAtRest, TENDON_STRIP } from "../../support/posed-arms.ts";
import { BAR, expectSameOnWorkers, reductionBy } from "./cases.ts";

const PULLED = { ...TENDON_STRIP, mesh: { size: 0.05, order: 2 } } as const;

test("a surrogate from deflections", () => {
  expect(expectSameOnWorkers(reductionBy(BAR))).toBe(16);
});

test("a calibration from a log", () => {
  const arm = createModel(BAR);
  const { t, angle, tip_uy } = trueLog(arm, 0.3, { move: quintic(0, 0.5, 0.15), substeps: [1, 1] });
  const work = (runner) => calibrate(guessAt(arm, 1.1), { t, angle, tip_uy }, { runner });
  expect(expectSameOnWorkers(work)).toBeGreaterThan(20);
});

test("a calibration from poses", () => {
  const arm = createModel(PULLED);
  const poses = [{ up: 2 }, { up: 5 }, { down: 3 }, { down: 8 }].map((inputs) => ({
    inputs,
    positions: placesAtRest(arm, { inputs }),
  }));
  const work = (runner) => calibratePoses(guessAt(arm, 1.3), poses, { keep: ["density"], runner });
  expect(expectSameOnWorkers(work)).toBeGreaterThan(10);
});

test("a workspace", () => {
  const workspaceBy = (runner) => {
    let workspace: unknown;
    const remember = (_, make) => {
      workspace = make();
      return workspace;
    };
    reachWith(createModel(PULLED), { to: [0.19, 0.03], fixedAngle: 0 }, { runner, store: { remember } });
    return workspace;
  };
  expect(expectSameOnWorkers(workspaceBy)).toBeGreaterThan(64);
});
