// A tendon's or a chamber's stroke as a function of the n shapes' coordinates q, with its gradient g and Hessian H.
// Each stroke has a workspace of its own.
import { add, dot, get, minus, plus, scale, set, splat, sub, VECTOR, zero } from "./lanes";
import { shapeCount } from "./reduced";
import { combine, combineFrom, diagonalBlock, inner, mirror, NOTHING, project } from "./reduced-rows";

/** [shapes] q; [1] m or m³; [shapes] g; [shapes × shapes] H */
export let strokeCoordinates: usize;
export let strokeValue: usize;
export let strokeGradient: usize;
export let strokeHessian: usize;
/** [3 × pieces + 1 + 2 × pieces × shapes] for a tendon, [(shapes + 1) × shapes] for a chamber */
export let strokeScratch: usize;

/** [pieces × 3 × shapes] G, with a row of zeros after it, and [pieces × 3] Y: each piece's vector is y = Y + G q */
export let pieceCount: usize;
export let pieceSlopes: usize;
export let pieceVectors: usize;

/** [shapes] a, [shapes × shapes] A and [shapes × shapes × shapes] C: g = a + A q + ½ C q q */
export let volumeSlope: usize;
export let volumeCurvature: usize;
export let volumeCubic: usize;

/** The stroke is Σ |Y| − |y|. */
export function measureTendon(): void {
  findPieces();
  let stroke: f64 = 0;
  for (let p: usize = 0; p < pieceCount; p++)
    stroke += lengthOf(pieceVectors + 24 * p) - lengthOf(strokeScratch + 24 * p);
  store<f64>(strokeValue, stroke);
}

/** g = −Σ Gᵀ y/|y|, and H = −Σ Gᵀ (a aᵀ + b bᵀ) G/|y| with two unit vectors a and b across y. */
export function differentiateTendon(withHessian: bool): void {
  const n = shapeCount,
    width: usize = 8 * n,
    across = strokeScratch + 8 * (3 * pieceCount + 1);
  findPieces();
  for (let i: usize = 0; i < width; i += VECTOR) v128.store(strokeGradient + i, zero());
  for (let p: usize = 0; p < pieceCount; p++)
    addPiece(strokeScratch + 24 * p, pieceSlopes + 3 * p * width, across + 2 * p * width, width);
  if (!withHessian) return;
  for (let i: usize = 0; i < width; i += 8)
    combineFrom(diagonalBlock(i), strokeHessian + n * i, NOTHING, across, width, across + i, 2 * pieceCount, width);
  mirror(strokeHessian, n);
  for (let i: usize = 0; i < n * width; i += VECTOR)
    v128.store(strokeHessian + i, f64x2.neg(v128.load(strokeHessian + i)));
}

/** Adds a piece to g, and fills two rows with Gᵀa and Gᵀb, over √|y|. */
function addPiece(y: usize, G: usize, across: usize, width: usize): void {
  const length = lengthOf(y),
    sign: f64 = get(y, 2) < 0 ? -1 : 1,
    weight = 1 / Math.sqrt(length),
    reflection = length / (length + sign * get(y, 2));
  const ux = splat(get(y, 0) / length),
    uy = splat(get(y, 1) / length),
    uz = splat(get(y, 2) / length);
  for (let i: usize = 0; i < width; i += VECTOR) {
    const gx = v128.load(G + i),
      gy = v128.load(G + width + i),
      gz = v128.load(G + 2 * width + i);
    const along = plus(dot(ux, gx, uy, gy), uz, gz);
    // A reflection takes the z axis to ∓y, and so the other two axes to a and b.
    const mirrored = scale(reflection, plus(along, splat(sign), gz));
    v128.store(strokeGradient + i, sub(v128.load(strokeGradient + i), along));
    v128.store(across + i, scale(weight, minus(gx, mirrored, ux)));
    v128.store(across + width + i, scale(weight, minus(gy, mirrored, uy)));
  }
}

function findPieces(): void {
  project(strokeScratch, pieceSlopes, 8 * shapeCount, strokeCoordinates, (3 * pieceCount + 1) & ~1);
  for (let k: usize = 0; k < 3 * pieceCount; k++) set(strokeScratch, k, get(strokeScratch, k) + get(pieceVectors, k));
}

function lengthOf(y: usize): f64 {
  return Math.sqrt(get(y, 0) * get(y, 0) + get(y, 1) * get(y, 1) + get(y, 2) * get(y, 2));
}

/** The stroke is a·q + q·(2 A + H) q/6. */
export function measureChamber(): void {
  const width: usize = 8 * shapeCount,
    q = strokeCoordinates,
    row = strokeScratch + shapeCount * width;
  formChamberHessian(strokeScratch);
  combine(row, NOTHING, strokeScratch, width, q, shapeCount);
  const ofHessian = inner(row, q, width);
  combine(row, NOTHING, volumeCurvature, width, q, shapeCount);
  store<f64>(strokeValue, inner(volumeSlope, q, width) + (2 * inner(row, q, width) + ofHessian) / 6);
}

/** g = a + (A + H) q/2 */
export function differentiateChamber(): void {
  const width: usize = 8 * shapeCount,
    row = strokeScratch;
  formChamberHessian(strokeHessian);
  combine(row, NOTHING, strokeHessian, width, strokeCoordinates, shapeCount);
  combine(row, row, volumeCurvature, width, strokeCoordinates, shapeCount);
  for (let i: usize = 0; i < width; i += VECTOR)
    v128.store(strokeGradient + i, add(v128.load(volumeSlope + i), scale(0.5, v128.load(row + i))));
}

/** H = A + C q */
function formChamberHessian(H: usize): void {
  const n = shapeCount,
    width: usize = 8 * n;
  for (let i: usize = 0; i < width; i += 8) {
    const C = volumeCubic + n * n * i;
    combineFrom(diagonalBlock(i), H + n * i, volumeCurvature + n * i, C, width, strokeCoordinates, n);
  }
  mirror(H, n);
}
