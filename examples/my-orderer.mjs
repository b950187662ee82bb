// An orderer of your own: espalier discover data.csv --method ./my-orderer.mjs --prune bic
// It sorts the variables by variance, a baseline that does well only where variance grows along the causal order.

function variance(values) {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length;
}

/** @type {import('espalier').UserOrderer} */
export default {
  name: 'by-variance',
  order(data) {
    const variances = new Map(data.names.map((name) => [name, variance(data.column(name))]));
    return data.names.toSorted((a, b) => variances.get(a) - variances.get(b));
  },
};
