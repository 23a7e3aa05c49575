/**
 * De Boor's algorithm. Fills `values` [degree + 1] with the B-splines that are not zero between `knots[span]` and
 * `knots[span + 1]`, or with their derivatives of an `order`, at x. They weigh the control points from span − degree.
 */
export function bSplineBasis(knots: Float64Array, span: number, x: number, values: Float64Array, order = 0): void {
  values[0] = 1;
  for (let degree = 1; degree < values.length; degree++) {
    // The last `order` stages of the recurrence differentiate.
    const differentiate = degree >= values.length - order;
    let carried = 0;
    for (let j = 0; j < degree; j++) {
      const left = knots[span - degree + 1 + j];
      const right = knots[span + 1 + j];
      const share = values[j] / (right - left);
      values[j] = carried + share * (differentiate ? -degree : right - x);
      carried = share * (differentiate ? degree : x - left);
    }
    values[degree] = carried;
  }
}
