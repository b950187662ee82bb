// Orders variables with a score model that is trained in TensorFlow.js.
//
//   npm install @tensorflow/tfjs
//   node examples/tensorflow-score.mjs
//
// With @tensorflow/tfjs-node, import that instead: nothing else changes.
import * as tf from '@tensorflow/tfjs';
import { order, simulate } from 'espalier';

const [ROWS, STEPS, BATCH, WIDTH] = [1000, 250, 64, 16];
/** The standard deviation of the noise that the network learns to undo. */
const BLUR = 0.2;

tf.enableProdMode();

// rain → soil → crop, with the columns out of order.
const [rain, a, b] = simulate({ variables: 3, edges: 0, rows: ROWS }).table.columns.map(({ values }) => values);
const soil = rain.map((value, row) => 1.5 * Math.tanh(2 * value) + 0.5 * a[row]);
const crop = soil.map((value, row) => 2 * Math.cos(1.5 * value) + 0.5 * b[row]);
const table = { crop, rain, soil };
const columns = Object.keys(table);

// Espalier gives a model standardised columns, so it is trained on those.
const raw = tf.stack(
  Object.values(table).map((values) => tf.tensor1d(Float32Array.from(values))),
  1,
);
const { mean, variance } = tf.moments(raw, 0);
const rows = raw.sub(mean).div(variance.sqrt());

// The activation must be smooth, since leaves are read from the score's derivative.
const dense = (units, seed, more) =>
  tf.layers.dense({ units, kernelInitializer: tf.initializers.glorotUniform({ seed }), ...more });
const network = tf.sequential({
  layers: [
    dense(WIDTH, 1, { activation: 'tanh', inputShape: [2 * columns.length] }),
    dense(WIDTH, 2, { activation: 'tanh' }),
    dense(columns.length, 3),
  ],
});
const scoreAt = (x, mask) => network.apply(tf.concat([x.mul(mask), mask], 1)).sub(x);

// Denoising score matching. Hiding random columns teaches the network the score that is left when a leaf is removed.
const adam = tf.train.adam(0.03);
const shape = [BATCH, columns.length];
for (let step = 0; step < STEPS; step++) {
  adam.minimize(() => {
    const batch = rows.gather(tf.randomUniformInt([BATCH], 0, ROWS, 3 * step + 1));
    const noise = tf.randomNormal(shape, 0, 1, 'float32', 3 * step + 2);
    const mask = tf
      .randomUniform(shape, 0, 1, 'float32', 3 * step + 3)
      .less(0.8)
      .toFloat();
    const predicted = scoreAt(batch.add(noise.mul(BLUR)), mask).mul(-BLUR);
    return predicted.sub(noise).mul(mask).square().mean();
  });
}

const model = {
  columns,
  score: ({ rows, x, mask }) =>
    tf.tidy(() =>
      scoreAt(tf.tensor2d(x, [rows, columns.length]), tf.tensor2d(mask, [rows, columns.length])).dataSync(),
    ),
};
console.log((await order(table, { model })).order.join(' → '));
