// Filled contours of a field on triangles: one path for each band, however fine the mesh.

/** From no stress to the top of the scale; lighter at each step, so that it reads without colour too. */
export const BANDS = [
  "#23408e",
  "#2257a8",
  "#1f70b8",
  "#1c89bf",
  "#1ba1bd",
  "#2bb7b0",
  "#52c99b",
  "#85d682",
  "#b8df6a",
  "#e3e25e",
  "#fbe783",
  "#fff6cf",
];

/** `pixels` is [nodes × 2]; `levels` is [nodes], in bands: a node at 2.5 lies in the middle of band 2. */
export function fillContours(
  context: CanvasRenderingContext2D,
  triangles: readonly number[],
  pixels: ArrayLike<number>,
  levels: ArrayLike<number>,
): void {
  const paths = BANDS.map(() => new Path2D());
  const last = BANDS.length - 1;

  /** Adds the part of a triangle that lies in `band` or above. Higher bands are painted over it. */
  const addAbove = (first: number, band: number): void => {
    const path = paths[band];
    let open = false;
    const visit = (x: number, y: number): void => {
      if (open) path.lineTo(x, y);
      else path.moveTo(x, y);
      open = true;
    };
    for (let corner = 0; corner < 3; corner++) {
      const a = triangles[first + corner];
      const b = triangles[first + ((corner + 1) % 3)];
      const x = pixels[2 * a];
      const y = pixels[2 * a + 1];
      if (levels[a] >= band) visit(x, y);
      if (levels[a] >= band === levels[b] >= band) continue;
      const share = (band - levels[a]) / (levels[b] - levels[a]);
      visit(x + share * (pixels[2 * b] - x), y + share * (pixels[2 * b + 1] - y));
    }
  };

  for (let first = 0; first < triangles.length; first += 3) {
    const corners = [levels[triangles[first]], levels[triangles[first + 1]], levels[triangles[first + 2]]];
    const highest = Math.min(Math.floor(Math.max(...corners)), last);
    // From one band lower than it needs, so that no background shows through the seams between paths.
    const lowest = Math.max(Math.min(Math.floor(Math.min(...corners)), last) - 1, 0);
    for (let band = lowest; band <= highest; band++) addAbove(first, band);
  }
  paths.forEach((path, band) => {
    context.fillStyle = BANDS[band];
    context.fill(path);
  });
}
