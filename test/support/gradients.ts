/** The largest gap between a gradient and central differences of its function, relative to the largest slope. */
export function gradientError(evaluate, point, gradient, step = 1e-6) {
  evaluate(point, gradient);
  const claimed = Float64Array.from(gradient);
  let [gap, largest] = [0, 0];
  for (let i = 0; i < point.length; i++) {
    const centre = point[i];
    const [above, below] = [centre + step, centre - step].map((value) => {
      point[i] = value;
      return evaluate(point, gradient);
    });
    point[i] = centre;
    gap = Math.max(gap, Math.abs((above - below) / (2 * step) - claimed[i]));
    largest = Math.max(largest, Math.abs(claimed[i]));
  }
  return gap / largest;
}
