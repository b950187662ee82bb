// A pruner of your own: espalier prune data.csv --order order.txt --prune ./my-pruner.mjs --set minimum=0.3
// It keeps the candidates that are well correlated with the target, so it cannot tell a parent from an ancestor.

function correlation(a, b) {
  const centred = (values) => {
    const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
    return values.map((value) => value - mean);
  };
  const dot = (x, y) => x.reduce((sum, value, row) => sum + value * y[row], 0);
  const [x, y] = [centred(a), centred(b)];
  return dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y));
}

/** @type {import('espalier').UserPruner} */
export default {
  name: 'correlated',
  prune(data, target, candidates, { options }) {
    const minimum = Number(options.minimum ?? 0.5);
    return candidates.filter((name) => Math.abs(correlation(data.column(name), data.column(target))) >= minimum);
  },
};
