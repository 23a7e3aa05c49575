import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../twin/errors.ts";
import { readGmsh } from "../../../twin/mesh/gmsh/read.ts";
import type { Mesh } from "../../../twin/mesh/mesh.ts";
import type { MeshRequest } from "../../../twin/mesh/solid/from-volume.ts";
import { CELLS, type SolidMesh } from "../../../twin/mesh/solid/mesh.ts";
import { solidFile } from "../../support/files.ts";
import { edgeLength } from "../../support/mesh-measures.ts";
import { faceArea, gmshFile, reachOf, solidVolume } from "../../support/solid-files.ts";
import { requireTool } from "../../support/tools.ts";

const read = (bytes: Uint8Array, request: MeshRequest = {}, warnings: string[] = []) =>
  readGmsh(bytes, { scale: 0.001, ...request }, (warning) => warnings.push(warning)) as SolidMesh;

describe("files that Gmsh writes", () => {
  /** A quarter of a tube, 60 mm long, with radii of 6 and 10 mm. */
  const drawing = (recombine: string, extrusion: string) => `
    Point(1) = {0, 0, 0}; Point(2) = {0, 6, 0}; Point(3) = {0, 10, 0}; Point(4) = {0, 0, 10}; Point(5) = {0, 0, 6};
    Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
    Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
    Transfinite Curve{1, 3} = 2; Transfinite Curve{2, 4} = 5; Transfinite Surface{1}; ${recombine}
    made() = Extrude {60, 0, 0} { Surface{1}; Layers{3}; ${extrusion} };
    Physical Volume("rubber") = {made(1)}; Physical Volume("again") = {made(1)}; Physical Surface("base") = {1};`;
  const TETRAHEDRA = drawing("", "");
  const HEXAHEDRA = drawing("Recombine Surface{1};", "Recombine;");
  const PRISMS = drawing("", "Recombine;");
  const PYRAMIDS = drawing("Recombine Surface{1};", "QuadTriAddVerts; Recombine;");
  const INCOMPLETE = "Mesh.SecondOrderIncomplete = 1;";
  const [CURVED, STRAIGHT] = [16 * Math.PI, 4 * 32 * Math.sin(Math.PI / 8)];

  test.for([
    ["tetrahedra of 4 nodes", TETRAHEDRA, "-format msh22", "tetrahedron", STRAIGHT],
    ["tetrahedra of 10", TETRAHEDRA, "-order 2 -bin", "tetrahedron", CURVED],
    ["hexahedra of 8", HEXAHEDRA, "-format msh22 -bin", "hexahedron", STRAIGHT],
    ["hexahedra of 20", HEXAHEDRA + INCOMPLETE, "-order 2", "hexahedron", CURVED],
    ["hexahedra of 27", HEXAHEDRA, "-order 2 -format msh22", "hexahedron", CURVED],
    ["prisms of 15", PRISMS + INCOMPLETE, "-order 2", "tetrahedron", CURVED],
    ["mixed cells with pyramids", PYRAMIDS, "-order 2", "tetrahedron", CURVED],
  ] as const)("%s give the arm's volume and its ends", ([, source, flags, shape, section], context) => {
    requireTool(context, "gmsh");
    const bytes = readFileSync(gmshFile(source, "arm.msh", `-3 ${flags}`));
    const warnings: string[] = [];
    const mesh = read(bytes, { materials: ["rubber"], groups: { clamp: "base" } }, warnings);
    expect([mesh.shape, "curvedNodes" in mesh, warnings]).toEqual([shape, section === CURVED, []]);
    expect(solidVolume(mesh, mesh.groups?.rubber) / (60 * section)).toBeCloseTo(1, 3);
    expect(faceArea(mesh, mesh.clampFaces)).toBeCloseTo(STRAIGHT, 6);
    expect(faceArea(mesh, mesh.tipFaces)).toBeCloseTo(STRAIGHT, 6);
    expect(reachOf(mesh, mesh.tipFaces)).toEqual([60, 0, 0, 60, 10, 10]);
  });

  test.for(["-format msh22", "-bin"])("damage to %s gives a refusal, or a mesh of sound cells", (flags, context) => {
    requireTool(context, "gmsh");
    const bytes = readFileSync(gmshFile(TETRAHEDRA.replace("= 5;", "= 3;"), "arm.msh", `-3 ${flags}`));
    const whole = read(bytes);
    const damaged = fc.property(fc.nat(bytes.length - 20), fc.nat(255), (at, value) => {
      expect(() => read(bytes.subarray(0, at))).toThrow(InputError);
      let mesh: SolidMesh;
      try {
        mesh = read(Uint8Array.from(bytes).fill(value, at, at + 1));
      } catch (error) {
        return void expect(error).toBeInstanceOf(InputError);
      }
      // A changed digit of a coordinate, or of a cell's corner, can make the file of another arm.
      const isSame = `${mesh.vertices} ${mesh.cells}` === `${whole.vertices} ${whole.cells}`;
      if (isSame) expect(mesh.clampFaces).toEqual(whole.clampFaces);
      const cells = Array.from({ length: mesh.cells.length / 4 }, (_, cell) => solidVolume(mesh, Int32Array.of(cell)));
      expect(Math.min(...cells)).toBeGreaterThan(0);
    });
    fc.assert(damaged, { seed: 1, numRuns: 100, endOnFailure: true });
  });
});

/** A version 2.2 file from the nodes' places in mm, and elements as [type, group, ...nodes], which count from 0. */
function written(nodes: number[][], elements: number[][], names: string[] = []) {
  const lines = elements.map(
    ([type, group, ...own], k) => `${k + 1} ${type} 2 ${group} 1 ${own.map((n) => n + 1).join(" ")}\n`,
  );
  return Buffer.from(
    `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n${names.length}\n${names.join("\n")}\n$EndPhysicalNames\n` +
      `$Nodes\n${nodes.length}\n${nodes.map((node, k) => `${k + 1} ${node.join(" ")}\n`).join("")}$EndNodes\n` +
      `$Elements\n${lines.length}\n${lines.join("")}$EndElements\n`,
  );
}

/** Cubes of 10 mm on a grid, less those at `without`. */
function cubes([nx, ny, nz]: number[], without: string[] = [], place = (point: number[]) => point) {
  const grid = (counts: number[]) =>
    Array.from({ length: counts[0] * counts[1] * counts[2] }, (_, k) => [
      k % counts[0],
      Math.floor(k / counts[0]) % counts[1],
      Math.floor(k / counts[0] / counts[1]),
    ]);
  const nodes = grid([nx + 1, ny + 1, nz + 1]).map((point) => place(point.map((k) => 10 * k)));
  const cells = grid([nx, ny, nz])
    .filter((at) => !without.includes(at.join("")))
    .map(([i, j, k]) => [
      ...[5, 1],
      ...CELLS.hexahedron.corners.map(
        ([x, y, z]) => i + (x + 1) / 2 + (nx + 1) * (j + (y + 1) / 2 + (ny + 1) * (k + (z + 1) / 2)),
      ),
    ]);
  return { nodes, cells, bytes: written(nodes, cells) };
}

describe("the clamp and the tip", () => {
  test("an arm that hangs along −z is refused with the plane that holds it, and then has its tip at the bottom", () => {
    const { bytes } = cubes([1, 1, 4], [], ([x, y, z]) => [x, y, -z]);
    expect(() => read(bytes)).toThrow(/lie along z.*mesh.groups.clamp to \{ "z": "max" \}/);
    const mesh = read(bytes, { groups: { clamp: { z: "max" } } });
    expect(reachOf(mesh, mesh.clampFaces)).toEqual([0, 0, 0, 10, 10, 0]);
    expect(reachOf(mesh, mesh.tipFaces)).toEqual([0, 0, -40, 10, 10, -40]);
    // The mirror turned each cell inside out.
    expect(solidVolume(mesh)).toBeCloseTo(4000, 6);
  });

  test("an arm that points along −x is not held by its tip, unless the pivot is there", () => {
    const { bytes } = cubes([4, 1, 1], [], ([x, y, z]) => [x - 40, y, z]);
    expect(() => read(bytes)).toThrow(/along −x.*\{ "x": "max" \}/);
    const mesh = read(bytes, { pivot: [-0.04, 0, 0] });
    expect(reachOf(mesh, mesh.clampFaces)[3]).toBe(-40);
  });

  test("a plane at an angle, and a box, choose the faces in them", () => {
    const { bytes } = cubes([4, 1, 1], [], ([x, y, z]) => [0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y, z]);
    expect(() => read(bytes)).toThrow(/no flat face at its smallest x/);
    const slanted = read(bytes, { groups: { clamp: { point: [0, 0, 0], normal: [4, 3, 0] } } });
    expect(reachOf(slanted, slanted.tipFaces)).toEqual([26, 24, 0, 32, 32, 10]);

    const held = read(cubes([4, 1, 1]).bytes, { groups: { clamp: { x: [0, 0.02], y: "min" } } });
    expect(reachOf(held, held.clampFaces)).toEqual([0, 0, 0, 20, 0, 10]);
    expect(reachOf(held, held.tipFaces)).toEqual([40, 0, 0, 40, 10, 10]);
    expect(() => read(bytes, { groups: { clamp: { x: 20 } } })).toThrow(/no face of the arm lies there.*in m/);
  });

  test("a file in another unit is refused or questioned", () => {
    const { bytes } = cubes([4, 1, 1]);
    expect(() => read(bytes, { scale: undefined })).toThrow(/40 m across.*mesh.scale to 0.001/);
    const warnings: string[] = [];
    read(bytes, { scale: 1e-6 }, warnings);
    expect(warnings.join()).toMatch(/0.00004 m across/);
  });
});

describe("chambers", () => {
  const { bytes } = cubes([7, 3, 3], ["011", "111", "311", "511", "611"]);

  test("a bore from the clamp and a sealed hollow are cavities, and a bore from the tip is none", () => {
    const mesh = read(bytes, { chambers: ["cavity 1", "Cavity 2"] });
    expect(reachOf(mesh, mesh.walls?.["cavity 1"])).toEqual([0, 10, 10, 20, 20, 20]);
    expect([faceArea(mesh, mesh.walls?.["cavity 1"]), faceArea(mesh, mesh.walls?.["Cavity 2"])]).toEqual([
      expect.closeTo(900),
      expect.closeTo(600),
    ]);
    expect(() => read(bytes, { chambers: ["air"] })).toThrow(
      /no surface "air".*"cavity 2", \(30, 10, 10\) mm to \(40, 20, 20\) mm\. /,
    );
  });

  test("a box about a cavity takes it, and not the outside", () => {
    const mesh = read(bytes, { chambers: [{ x: [0.025, 0.045] }] });
    expect(faceArea(mesh, mesh.walls?.['{"x":[0.025,0.045]}'])).toBeCloseTo(600);
  });

  test("the finger has its two materials and its chamber", () => {
    const request = { materials: ["rubber", "layer"], chambers: ["air"] };
    const mesh = read(readFileSync(solidFile("finger.msh")), request);
    expect(solidVolume(mesh, mesh.groups?.layer)).toBeCloseTo(6000, 5);
    expect(solidVolume(mesh, mesh.groups?.rubber)).toBeCloseTo(34000 - 10560, 5);
    expect(faceArea(mesh, mesh.walls?.air)).toBeCloseTo(2 * (880 + 1056 + 120), 5);
  });

  test("in the plane, a chamber is a physical curve", () => {
    const square = [0, 1, 3, 2].map((k) => [10 * (k % 2), 10 * (k >> 1), 0]);
    const elements = [
      [1, 1, 3, 0],
      [1, 2, 1, 2],
      [1, 2, 2, 3],
      [3, 9, 0, 1, 2, 3],
    ];
    const file = written(square, elements, ['1 1 "clamp"', '1 2 "air"']);
    const mesh = readGmsh(file, { chambers: ["air"] }) as Mesh;
    expect(edgeLength(mesh, mesh.walls?.air ?? new Int32Array())).toBe(20);
    expect(() => readGmsh(file, { chambers: ["gas"] })).toThrow(/no group of curves "gas".*chambers\[0\].group/);
    expect(() => readGmsh(file, { groups: { clamp: { x: 0 } } })).toThrow(/the mesh is plane/);
  });
});

describe("bad cells", () => {
  const CORNERS = CELLS.tetrahedron.corners.map((corner) => corner.map((k) => 20 * k));

  test.for([
    [[5, 5, 5], /overlap .* inside out/],
    [[10, 10, 0], /sliver/],
  ] as const)("a second tetrahedron to %s is refused", ([apex, cause]) => {
    const elements = [0, 4].map((last) => [4, 1, 1, 2, 3, last]);
    expect(() => read(written([...CORNERS, [...apex]], elements))).toThrow(cause);
  });

  test("cubes that share only an edge are not joined, though both touch the clamp", () => {
    expect(() => read(cubes([3, 2, 2], ["001", "101", "201", "010", "110", "210"]).bytes)).toThrow(
      /2 parts that are not joined/,
    );
  });

  test("a hexahedron with a corner pushed in is refused", () => {
    const { bytes } = cubes([2, 1, 1], [], (point) => (point.join() === "20,10,10" ? [13, 3, 3] : point));
    expect(() => read(bytes)).toThrow(/twisted or hollow/);
  });

  test("a cell that curvature folds is straightened if that keeps the volume, and otherwise refused", () => {
    const withMiddle = (middle: number[]) => {
      const straight = CELLS.tetrahedron.quadraticNodes.map((among) =>
        [0, 1, 2].map((axis) => among.reduce((sum, k) => sum + CORNERS[k][axis] / among.length, 0)),
      );
      return written(straight.with(4, middle), [[11, 1, ...straight.keys()]]);
    };
    const warnings: string[] = [];
    expect(solidVolume(read(withMiddle([17, 0, 0]), {}, warnings))).toBeCloseTo(8000 / 6, 6);
    expect(warnings.join()).toMatch(/1 of its cells inside out.*straighter/);
    expect(() => read(withMiddle([10, 8, 8]))).toThrow(/inside out.*-optimize_ho/);
  });

  test("a mesh beyond the limit is refused", () => {
    expect(() => read(cubes([38, 10, 10]).bytes)).toThrow("101,871 unknowns, and the limit is 100,000");
  });
});
