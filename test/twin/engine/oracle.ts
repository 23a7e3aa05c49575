// The time step as the theory states it: one dense system in v½, S½ and λ, with nothing condensed or tuned.
import { Matrix, solve } from "ml-matrix";
import { portHamiltonianSystem, type SparseMatrix } from "../../../twin/analysis/port-hamiltonian.ts";
import { elementNodes } from "../../../twin/element/common/grid.ts";
import { discretise } from "../../../twin/element/plane/discretisation.ts";
import { RIPPLE_LOSS } from "../../../twin/engine/layout.ts";
import type { Model } from "../../../twin/model/model.ts";

export function dense({ rowCount, columnCount, rows, columns, values }: SparseMatrix) {
  const matrix = new Matrix(rowCount, columnCount);
  for (const [k, value] of values.entries()) matrix.set(rows[k], columns[k], value);
  return matrix;
}

const column = (values: ArrayLike<number>) => Matrix.columnVector(Array.from(values));
const times = (factor: number, matrix: Matrix) => Matrix.mul(matrix, factor);
const sum = (first: Matrix, ...others: Matrix[]) => others.reduce((total, each) => total.add(each), first.clone());

/** K_g(S) = ∫ (Grad v S) : Grad w, for the stress xx, yy, xy at each point. */
function geometricStiffness(model: Model, stressAt: (point: number) => number[]) {
  const grid = discretise(model);
  const n = grid.nodesPerElement;
  const L = new Matrix(2 * grid.nodeCount, 2 * grid.nodeCount);
  for (const [p, area] of grid.weights.entries()) {
    const nodes = elementNodes(grid, Math.floor(p / grid.pointsPerElement));
    const [xx, yy, xy] = stressAt(p);
    const g = (a: number, axis: number) => grid.gradients[2 * (p * n + a) + axis];
    for (const [a, i] of nodes.entries()) {
      for (const [b, j] of nodes.entries()) {
        const value =
          area * model.thickness * (g(a, 0) * (xx * g(b, 0) + xy * g(b, 1)) + g(a, 1) * (xy * g(b, 0) + yy * g(b, 1)));
        for (const axis of [0, 1]) L.set(2 * i + axis, 2 * j + axis, L.get(2 * i + axis, 2 * j + axis) + value);
      }
    }
  }
  return L;
}

/** An arm that starts unloaded at angle 0, in steps of one part, with a body force in N/m³ and a tip traction in Pa. */
export function createOracle(model: Model, bodyForce: (x: number, y: number) => number[], traction: number[]) {
  const { timeStep: tau, material, pivot, gravity, stressGuard } = model;
  const system = portHamiltonianSystem(model);
  const place = (node: number) => [system.nodes[2 * node], system.nodes[2 * node + 1]] as const;
  const everyNode = Array.from({ length: system.nodes.length / 2 }, (_, node) => node);
  const [Mv, MS, B, Gv] = [system.velocityMass, system.stressMass, system.constraint, system.velocityInput].map(dense);
  const guard = stressGuard === "auto" ? 0 : stressGuard;
  const M = sum(
    Mv,
    times(
      (tau * tau) / 4,
      geometricStiffness(model, () => [guard, guard, 0]),
    ),
  );
  const coupling = (u: Matrix) => dense(system.coupling(Float64Array.from(u.to1DArray())));
  const loads = sum(
    Mv.mmul(column(everyNode.flatMap(() => [...gravity]))),
    dense(system.bodyInput).mmul(column(everyNode.flatMap((node) => bodyForce(...place(node))))),
    dense(system.tractionInput).mmul(column([...system.tipNodes].flatMap(() => traction))),
  );
  const clampAt = (angle: number) =>
    column(
      [...system.clampNodes].flatMap((node) => {
        const [x, y] = [place(node)[0] - pivot[0], place(node)[1] - pivot[1]];
        return [Math.cos(angle) * x - Math.sin(angle) * y, Math.sin(angle) * x + Math.cos(angle) * y];
      }),
    );

  const [nv, ns, nl] = [M.rows, MS.rows, B.columns];
  const state = {
    angle: 0,
    u: new Matrix(nv, 1),
    v: new Matrix(nv, 1),
    S: new Matrix(ns, 1),
    lambda: new Matrix(nl, 1),
  };
  // With "auto": v½ of the last two steps, and S̄, all the stress at the middle of the last.
  let [last, earlier, lastStress] = [state.v, state.v, state.S];

  function step(angle: number) {
    const { u, v, S } = state;
    const predicted = stressGuard === "auto" ? times(2, last).sub(earlier) : v;
    const D = coupling(sum(u, times(tau / 2, predicted)));
    const Kg = times(
      tau / 2,
      geometricStiffness(model, (p) => lastStress.to1DArray().slice(3 * p, 3 * p + 3)),
    );
    // The damper's stress η ℂ₀:Ė is η Ṡ = (2η/τ)(S½ − Sⁿ).
    const damping = (2 * material.retardationTime) / tau;

    // (2/τ) M* (v½ − vⁿ) = −D (S½ + η Ṡ) − (τ/2) K_g(S̄) (v½ − v̄) + B λ + loads
    // (2/τ) M_S (S½ − Sⁿ) = Dᵀ v½
    // Bᵀ v½ = G_v (u_D(φⁿ⁺¹) − u_D(φⁿ)) / τ
    const A = new Matrix(nv + ns + nl, nv + ns + nl)
      .setSubMatrix(sum(times(2 / tau, M), Kg), 0, 0)
      .setSubMatrix(times(1 + damping, D), 0, nv)
      .setSubMatrix(times(-1, B), 0, nv + ns)
      .setSubMatrix(times(-1, D.transpose()), nv, 0)
      .setSubMatrix(times(2 / tau, MS), nv, nv)
      .setSubMatrix(B.transpose(), nv + ns, 0);
    const b = new Matrix(nv + ns + nl, 1)
      .setSubMatrix(sum(times(2 / tau, M.mmul(v)), times(damping, D.mmul(S)), Kg.mmul(predicted), loads), 0, 0)
      .setSubMatrix(times(2 / tau, MS.mmul(S)), nv, 0)
      .setSubMatrix(times(1 / tau, Gv.mmul(clampAt(angle).sub(clampAt(state.angle)))), nv + ns, 0);
    const x = solve(A, b);

    const part = (start: number, length: number) => x.subMatrix(start, start + length - 1, 0, 0);
    state.angle = angle;
    state.u = sum(u, times(tau, part(0, nv)));
    state.v = times(2, part(0, nv)).sub(v);
    state.S = times(2, part(nv, ns)).sub(S);
    state.lambda = part(nv + ns, nl);
    if (stressGuard !== "auto") return;
    // The ripple is (Δ²v − Δ²v½) / 4.
    const smooth = sum(times(7 / 4, part(0, nv)), times(-1, last), times(1 / 4, earlier));
    if (material.retardationTime > 0) state.v = sum(times(1 - RIPPLE_LOSS, state.v), times(RIPPLE_LOSS, smooth));
    [last, earlier] = [part(0, nv), last];
    lastStress = times(1 + damping, part(nv, ns)).sub(times(damping, S));
    // Green's strain is quadratic, so M_S S = D(u/2)ᵀ u exactly.
    state.S = solve(MS, coupling(times(0.5, state.u)).transpose().mmul(state.u));
  }
  return { state, step, system };
}
