import { createWorkspace, type Workspace } from "../kernels/workspace.ts";
import { BLOCK_BYTES, type Pattern } from "./pattern.ts";

/** Bytes in a node's x and y. */
export const NODE_BYTES = 16;

/** The variables of the Cholesky kernels. */
export type SolverLayout = {
  readonly blocks: Float64Array;
  readonly supernodes: Int32Array;
  readonly supernodeCount: number;
  readonly rowsBelow: Int32Array;
  readonly updates: Int32Array;
  readonly solution: Float64Array;
};

export function solverLayout(pattern: Pattern): SolverLayout {
  return {
    blocks: new Float64Array(4 * pattern.blockCount),
    supernodes: pattern.supernodes,
    supernodeCount: pattern.supernodes.length / 2,
    rowsBelow: pattern.rowsBelow.map((node) => node * NODE_BYTES),
    updates: pattern.updateBlocks.map((block) => block * BLOCK_BYTES),
    solution: new Float64Array(2 * pattern.nodeCount),
  };
}

/** A symmetric positive definite system on the free nodes, for work outside the step. */
export class SparseSystem {
  private readonly pattern: Pattern;
  private readonly workspace: Workspace<SolverLayout>;

  /** An engine lends its own workspace, to save the memory of a second factor. */
  constructor(pattern: Pattern, workspace: Workspace<SolverLayout> = createWorkspace(solverLayout(pattern))) {
    this.pattern = pattern;
    this.workspace = workspace;
  }

  /**
   * Factorises K + shift × M, for K [entries × 4] in blocks, column by column, and M [entries].
   * Returns false if that is not positive definite.
   */
  factorise(K: Float64Array, M: Float64Array, shift: number): boolean {
    const { blocks } = this.workspace.data;
    const { entryBlocks } = this.pattern;
    blocks.fill(0);
    for (let entry = 0; entry < entryBlocks.length; entry++) {
      const at = 4 * entryBlocks[entry];
      blocks[at] = K[4 * entry] + shift * M[entry];
      blocks[at + 1] = K[4 * entry + 1];
      blocks[at + 2] = K[4 * entry + 2];
      blocks[at + 3] = K[4 * entry + 3] + shift * M[entry];
    }
    return this.workspace.kernels.factorise() === 1;
  }

  /** [nodes × 2] the solution for a load [nodes × 2], with the held nodes at zero. */
  solve(load: Float64Array): Float64Array {
    const { solution } = this.workspace.data;
    solution.set(load);
    this.workspace.kernels.substitute();
    return solution.slice().fill(0, 2 * this.pattern.freeCount);
  }
}
