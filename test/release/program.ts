// A user's program. It is compiled with strict types against the built package, outside the checkout, and then run.
import * as library from "softarm-twin";
import type * as Released from "./library.d.ts";

/** What a program may read of a type. A tuple may gain members, a set of words more words, a function more options. */
type Readable<T> = T extends string
  ? string
  : T extends number
    ? number
    : T extends Float64Array | Int32Array
      ? T
      : T extends readonly [infer X, infer Y]
        ? { readonly 0: X; readonly 1: Y }
        : T extends readonly (infer Item)[]
          ? readonly Readable<Item>[]
          : T extends (...parameters: infer Parameters) => infer Result
            ? (...parameters: Parameters) => Readable<Result>
            : T extends object
              ? { readonly [Key in keyof T]: Readable<T[Key]> }
              : T;

/** A value of each type that the library gives, by the type's name. */
export const values: Record<string, object> = {};

function read<T>(name: string, value: Readable<T> & object): void {
  values[name] = value;
}

/** What a program wrote for the release is accepted, and no key of it is unknown now. */
type Accepts<Today, Then extends Today, Keys extends keyof Today> = [Then, Keys];
type PlainOptions = Omit<Released.PlanOptions, "predictor">;
export type Inputs = [
  Accepts<library.ModelDescription, Released.ModelDescription, keyof Released.ModelDescription>,
  Accepts<library.Mesh, Released.Mesh, keyof Released.Mesh>,
  Accepts<library.Creep, Released.Creep, keyof Released.Creep>,
  Accepts<library.Material, Released.Material, keyof Released.Material>,
  Accepts<library.Field, Released.Field, keyof Released.Field>,
  Accepts<library.ResetOptions, Released.ResetOptions, keyof Released.ResetOptions>,
  Accepts<library.PlanRequest, Released.PlanRequest, keyof Released.PlanRequest>,
  Accepts<library.PlanOptions, PlainOptions, keyof Released.PlanOptions>,
  Accepts<library.Waypoint, Released.Waypoint, keyof Released.Waypoint>,
  Accepts<library.Limits, Released.Limits, keyof Released.Limits>,
  Accepts<library.AngleSink, Released.AngleSink, keyof Released.AngleSink>,
  Accepts<library.Vector, Released.Vector, 0 | 1>,
  Accepts<library.EngineKind, Released.EngineKind, never>,
  Accepts<library.PlanMethod, Released.PlanMethod, never>,
];

function thrownBy<Kind>(kind: abstract new (...parameters: never[]) => Kind, action: () => unknown): Kind {
  try {
    action();
  } catch (error) {
    if (error instanceof kind) return error;
    throw error;
  }
  throw new Error(`No ${kind.name} was thrown`);
}

const material = { density: 1070, youngsModulus: 5e6, poissonRatio: 0.45, retardationTime: 1e-3 };
const creep: library.Creep = { stiffnessRatio: 0.1, relaxationTime: 0.5 };
const description: library.ModelDescription = {
  geometry: { length: 0.2, height: 0.04 },
  mesh: { size: 0.04, order: 2 },
  thickness: 0.03,
  material: { ...material, plane: "stress", creep },
};
const model: library.Model = library.createModel(description);
read<Released.Model>("Model", model);
read<Released.Material>("Material", model.material);
read<Released.Mesh>("Mesh", model.mesh);
if (model.material.creep) read<Released.Creep>("Creep", model.material.creep);

const ownMesh: library.Mesh = {
  vertices: Float64Array.of(0, -0.02, 0.1, -0.02, 0.1, 0.02, 0, 0.02),
  triangles: Int32Array.of(0, 1, 2, 0, 2, 3),
  clampEdges: Int32Array.of(3, 0),
  tipEdges: Int32Array.of(1, 2),
};
const stiffer: library.Model = { ...model, material: { ...model.material, youngsModulus: 2e7 } };

const move: (t: number) => number = library.quintic(0, 0.5, 0.2);
const force: library.Vector = [0.2, -1];

/** The state after a loaded move. */
function follow(engine: library.Engine): library.State {
  engine.tipForce.set(force);
  engine.correctionForce[1] = 0.1;
  engine.reset(0, { start: "static", time: 1 });
  for (let n = 1; n <= 150; n++) engine.step(move(n * engine.model.timeStep));
  return { ...engine.state };
}

const kinds: library.EngineKind[] = ["fe", "surrogate", "rigid"];
const engines = kinds.map((kind) => library.createEngine(model, kind));
const states = engines.map(follow);
const field: library.Field = library.createField(model);
for (const engine of engines) {
  engine.readField(field);
  read<Released.Engine>(`Engine ${engine.kind}`, engine);
  read<Released.Ledger>(`Ledger ${engine.kind}`, engine.ledger satisfies library.Ledger);
  read<Released.State>(`State ${engine.kind}`, engine.state);
}
read<Released.Field>("Field", field);
read<Released.FieldMesh>("FieldMesh", library.fieldMesh(model) satisfies library.FieldMesh);

const full: library.FiniteElementEngine = library.createEngine(model);
full.setBodyForce((x, y) => [1e4 * y, 1e5 * x]);
full.reset(0, { start: "unloaded" });
for (let n = 0; n < 10; n++) full.step(0);
read<Released.FiniteElementEngine>("FiniteElementEngine", full);
read<Released.ClampTraction>("ClampTraction", full.clampTraction() satisfies library.ClampTraction);

const system: library.PortHamiltonianSystem = library.portHamiltonianSystem(model);
read<Released.PortHamiltonianSystem>("PortHamiltonianSystem", system);
const coupling: library.SparseMatrix = system.coupling(new Float64Array(system.nodes.length));
read<Released.SparseMatrix>("SparseMatrix", coupling);

const estimated: number[] = [];
const sink: library.AngleSink = { start: () => {}, step: (_t, angle) => void estimated.push(angle) };
const estimator = new library.AngleEstimator(model.timeStep, sink);
estimator.restart();
for (let k = 0; k < 200; k++) estimator.push(k / 500, move(k / 500));
read<Released.AngleEstimator>("AngleEstimator", estimator);
read<Released.SampleCounts>("SampleCounts", estimator.counts);

const via: library.Waypoint[] = [{ to: 0.1, duration: 0.3, dwell: 0.1 }];
const limits: library.Limits = {
  minAngle: -1,
  maxAngle: 1,
  maxSpeed: 9,
  maxAcceleration: 500,
  maxTorque: 9,
  maxStrain: 0.1,
};
const request: library.PlanRequest = { from: 0, to: 0.4, duration: 0.3, via, limits, tolerance: 0.02, tipForce: force };
const options: library.PlanOptions = { check: false, predictor: engines[1] };
const methods: library.PlanMethod[] = ["optimal", "quintic", "zv", "zvd", "ei"];
const plans: library.Plan[] = methods.map((method) =>
  library.plan(model, method === "optimal" ? request : { to: 0.4, duration: 0.4, method }, options),
);
read<Released.Plan>("Plan", plans[0]);
read<Released.Outcome>("Outcome", plans[0].outcome satisfies library.Outcome);
read<Released.Trajectory>("Trajectory", plans[0].trajectory satisfies library.Trajectory);
read<Required<Released.Waypoint>>("Waypoint", plans[0].waypoints[0]);
read<Released.SurrogateError>("SurrogateError", library.surrogateError(model) satisfies library.SurrogateError);

const hurried = () => library.plan(model, { to: 1, duration: 0.3, limits: { maxSpeed: 2 } });
const impossible = thrownBy(library.ImpossibleMoveError, hurried);
read<Released.ImpossibleMoveError>("ImpossibleMoveError", impossible);
read<Released.InputError>(
  "InputError",
  thrownBy(library.InputError, () => library.loadModel("absent.json")),
);
read<Released.DivergenceError>("DivergenceError", new library.DivergenceError("a program's own"));
thrownBy(library.InputError, () => {
  throw new library.ImpossibleMoveError("a program's own", impossible.obstacle, 1);
});

/** Each depends on the meaning of some argument or member. */
export const results: Record<string, number> = {
  frequency: library.naturalFrequencies(model, 2)[0],
  frequencyWithPayload: library.naturalFrequencies({ ...model, payload: 1 }, 1)[0],
  frequencyOfStiffer: library.naturalFrequencies(stiffer, 1)[0],
  frequencyOfOwnMesh: library.naturalFrequencies(library.createModel({ thickness: 0.03, material }, ownMesh), 1)[0],
  densityOfPaper: library.loadModel("paper").material.density,
  ...Object.fromEntries(kinds.map((kind, k) => [`tip of ${kind}`, states[k].tip_uy])),
  ...Object.fromEntries(methods.map((method, k) => [`duration of ${method}`, plans[k].duration])),
  time: states[0].t,
  trialTorque: engines[2].trialTorque(0.5),
  fallUnderBodyForce: full.state.tip_uy,
  estimatedAngle: estimated[50],
};
