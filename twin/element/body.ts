import { InputError } from "../errors.ts";
import type { Model, Place, Tendon } from "../model/model.ts";
import { addScaled, rotated } from "../numerics/vectors.ts";
import { ChamberStroke, volumeTerms } from "./actuators/chamber.ts";
import type { Stroke } from "./actuators/stroke.ts";
import { type Piece, TendonStroke, tendonPieces } from "./actuators/tendon.ts";
import type { Continuum, Filled } from "./common/continuum.ts";
import { facetsAt } from "./common/facets.ts";
import { boxOf, type Facet, type Grid } from "./common/grid.ts";
import { addProducts, multiply, rowSums, surfaceMass, volumeMass } from "./common/mass.ts";
import { addForce, meanProbe, type Probe, samplePlace } from "./common/probe.ts";
import { regionsOf } from "./common/regions.ts";
import { gradientProbes } from "./common/tip-axes.ts";
import { planeContinuum } from "./plane/continuum.ts";
import { type Discretisation, discretise } from "./plane/discretisation.ts";
import { solidContinuum } from "./solid/continuum.ts";
import { type SolidGrid, solidGrid } from "./solid/grid.ts";

/** Where power enters the arm. Each port has an input, its power conjugate, and a line in the ledger. */
export interface Ports {
  /** Its input is the angle, and its conjugate the torque. It holds the nodes from `firstNode` on, at these `levers`. */
  readonly pivot: { readonly firstNode: number; readonly levers: Float64Array };
  /**
   * Its input is a force, of which each node takes its share, and its conjugate the face's mean velocity. With no tip
   * face, the force acts at the tip point.
   */
  readonly tipFace: Probe;
  /** Constant forces [d] in the fixed frame. Like gravity, they count towards the potential energy. */
  readonly loads: readonly { readonly probe: Probe; readonly force: readonly number[] }[];
  /** One for each of the model's actuators: it makes that one's stroke, of the nodes' places from the pivot. */
  readonly actuators: readonly (() => Stroke)[];
}

/** Where the motion is read. */
export interface Probes {
  readonly tip: Probe;
  /** [d] the derivative there, along each axis */
  readonly tipGradient: readonly Probe[];
  /** In the order of the model's. */
  readonly markers: readonly Probe[];
}

/** A model compiled onto its finite elements: the description that every engine and analysis reads. */
export interface Body<Elements extends Grid = Grid> extends Filled<Elements> {
  readonly model: Model;
  readonly continuum: Continuum;
  readonly ports: Ports;
  readonly probes: Probes;
  /** [pattern entries] kg, M_v with the payload and the other masses; the same for each axis */
  readonly mass: Float64Array;
  /** [nodes] kg, its row sums */
  readonly nodalMass: Float64Array;
  /** [nodes × d] N, gravity's load and the constant forces */
  readonly weight: Float64Array;
  /** [nodes × d] m, from the pivot to each node of the unloaded arm */
  readonly levers: Float64Array;
}

export type PlaneBody = Body<Discretisation>;
export type SolidBody = Body<SolidGrid>;

const known = new WeakMap<Model, Body>();
/** For each grid, what was dear to place on it, by its description. Models that share a mesh share these. */
const placed = new WeakMap<Grid, Map<string, unknown>>();

export function gridOf(model: Pick<Model, "mesh" | "solid" | "order">): Discretisation | SolidGrid {
  return model.solid ? solidGrid(model.solid, model.order) : discretise(model);
}

export function bodyOf(model: Model): Body {
  const body = known.get(model) ?? build(model);
  known.set(model, body);
  return body;
}

export function isSolid(body: Body): body is SolidBody {
  return body.grid.dimension === 3;
}

/** For work that only a plane arm has, which `subject` names. */
export function planeBodyOf(model: Model, subject: string): PlaneBody {
  if (model.solid) throw new InputError(`${subject} is for plane arms, and this one is a solid.`);
  return bodyOf(model) as PlaneBody;
}

export function clampFacets({ grid, model }: Pick<Body, "grid" | "model">): Facet[] {
  return facetsAt(grid, model.solid?.clampFaces ?? model.mesh.clampEdges).map(([facet]) => facet);
}

export function tipFacets({ grid, model }: Pick<Body, "grid" | "model">): Facet[] {
  return facetsAt(grid, model.solid?.tipFaces ?? model.mesh.tipEdges).map(([facet]) => facet);
}

function place<Result>(grid: Grid, description: unknown, make: () => Result): Result {
  const [results, key] = [placed.get(grid) ?? new Map<string, unknown>(), JSON.stringify(description)];
  if (!results.has(key)) placed.set(grid, results.set(key, make()));
  return results.get(key) as Result;
}

function build(model: Model): Body {
  const grid = gridOf(model);
  const { dimension: d, pattern } = grid;
  const regions = regionsOf(model);
  const pointRegions = new Int32Array(grid.weights.length);
  for (const [r, { elements }] of regions.entries()) {
    for (const e of elements) pointRegions.fill(r, e * grid.pointsPerElement, (e + 1) * grid.pointsPerElement);
  }
  const fields = { regions, pointRegions, volumes: grid.weights.map((size) => size * model.thickness) };
  const levers = grid.nodes.map((coordinate, i) => coordinate - (model.pivot[i % d] ?? 0));
  const tip = samplesOf(grid, model.tip, "tip")[0].probe;
  const face = place(grid, "face", () => tipFaceOf(grid, model));

  const mass = addScaled(new Float64Array(pattern.columns.length), model.payload, face.mass);
  const names = regions.map(({ name }) => name);
  for (const { name, elements, material } of regions) {
    // The region with no name is what the others leave.
    const unit = place(grid, ["mass", name ?? names], () => volumeMass(grid, elements));
    addScaled(mass, material.density * model.thickness, unit);
  }
  for (const [k, { mass: kilograms, at }] of (model.masses ?? []).entries()) {
    for (const { probe, share } of samplesOf(grid, at, `masses[${k}].at`)) {
      addProducts(mass, pattern, probe.nodes, [{ value: [...probe.weights] }], [share * kilograms]);
    }
  }
  const nodalMass = rowSums(pattern, mass);
  const weight = levers.map((_, i) => nodalMass[Math.floor(i / d)] * (model.gravity[i % d] ?? 0));
  const loads = (model.loads ?? []).map(({ force, at }, k) => ({
    probe: meanProbe(samplesOf(grid, at, `loads[${k}].at`)),
    force,
  }));
  for (const { probe, force } of loads) addForce(probe, force, weight);
  const markers = Object.entries(model.markers ?? {}).map(
    ([name, at]) => samplesOf(grid, at, `markers.${name}`)[0].probe,
  );
  return {
    model,
    grid,
    ...fields,
    continuum: grid.dimension === 3 ? solidContinuum({ grid, ...fields }) : planeContinuum({ grid, ...fields }),
    ports: {
      pivot: { firstNode: grid.freeCount, levers: levers.slice(d * grid.freeCount) },
      tipFace: face.probe ?? tip,
      loads,
      actuators: actuatorsOf(grid, model, levers),
    },
    probes: { tip, tipGradient: place(grid, ["gradient", model.tip], () => gradientProbes(grid, model.tip)), markers },
    mass,
    nodalMass,
    weight,
    levers,
  };
}

/** The mass matrix [pattern entries] of 1 kg on the tip face, and the mean over that face, if there is one. */
function tipFaceOf(grid: Grid, model: Model): { mass: Float64Array; probe?: Probe } {
  const facets = tipFacets({ grid, model });
  const products = surfaceMass(grid, facets);
  if (facets.length === 0) return { mass: products };
  const sizes = rowSums(grid.pattern, products);
  const size = sizes.reduce((sum, each) => sum + each);
  const nodes = Int32Array.from(new Set(facets.flatMap((facet) => facet.nodes)));
  const weights = Float64Array.from(nodes, (node) => sizes[node] / size);
  return { mass: products.map((product) => product / size), probe: { dimension: grid.dimension, nodes, weights } };
}

function samplesOf(grid: Grid, at: Place, key: string): ReturnType<typeof samplePlace> {
  const samples = place(grid, ["place", at], () => samplePlace(grid, at));
  if (samples.length > 0) return samples;
  const { low, high } = boxOf(grid.nodes, grid.dimension);
  const [from, to] = [low, high].map((corner) => JSON.stringify(corner.map((x) => Number(x.toPrecision(4)))));
  throw new InputError(
    `${key} is ${JSON.stringify(at)}, away from the arm, which reaches from ${from} to ${to}. Give it in m.`,
  );
}

function actuatorsOf(grid: Grid, model: Model, levers: Float64Array): Ports["actuators"] {
  return (model.actuators ?? []).map((actuator) => {
    if (actuator.kind === "tendon") {
      const pieces = piecesOfTendon(grid, actuator);
      return () => new TendonStroke(grid, pieces);
    }
    const { walls = {} } = model.solid ?? model.mesh;
    const own = Object.hasOwn(walls, actuator.group) ? walls[actuator.group] : undefined;
    const terms = place(grid, ["chamber", actuator.group, model.thickness], () =>
      volumeTerms(grid, actuator, own, model.thickness),
    );
    return () => new ChamberStroke(grid, terms, levers);
  });
}

/** `given` are those that another thread has found. */
export function piecesOfTendon(grid: Grid, tendon: Tendon, given?: Piece[]): Piece[] {
  return place(grid, ["tendon", tendon.path, tendon.radius], () => given ?? tendonPieces(grid, tendon));
}

/** [nodes × d] N, the weight and a tip force as the pivot's frame sees them at an angle. */
export function restLoad({ grid, weight, ports }: Body, angle: number, tipForce: ArrayLike<number> = []): Float64Array {
  const load = weight.slice();
  addForce(
    ports.tipFace,
    [0, 1, 2].map((axis) => tipForce[axis] ?? 0),
    load,
  );
  return rotated(load, -angle, grid.dimension);
}

/** [nodes × d] N, the load of a body force in N/m³ that depends on the place in the unloaded arm. */
export function bodyLoad(
  { grid, model }: Body,
  force: (x: number, y: number, z: number) => readonly number[],
): Float64Array {
  const { nodes, dimension: d } = grid;
  const nodal = new Float64Array(nodes.length);
  for (let i = 0; i < nodal.length; i += d) nodal.set(force(nodes[i], nodes[i + 1], d === 3 ? nodes[i + 2] : 0), i);
  return multiply(grid.pattern, volumeMass(grid), nodal).map((load) => load * model.thickness);
}

/** [regions] the peak principal strain in each. */
export function regionStrains({ continuum, regions, pointRegions }: Body, strain: Float64Array): number[] {
  const peaks = regions.map(() => 0);
  for (const [p, principal] of continuum.principalStrains(strain).entries()) {
    peaks[pointRegions[p]] = Math.max(peaks[pointRegions[p]], continuum.gauges[p] * principal);
  }
  return peaks;
}
