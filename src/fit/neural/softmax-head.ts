/** A softmax over a category's levels or, as in Bornschein and others, over equal bins of the tanh of a number. */
import { sharpnessSlope, softmaxLoss } from '#src/nn/losses.ts';
import { range } from '#src/numeric/matrix.ts';
import type { Variable } from '../predictor.ts';
import type { Head, Reading } from './head.ts';
import { learnScaling } from './scaling.ts';

export function levelsHead({ values, levels }: Variable): Head {
  const counts = range(levels).fill(0.5);
  for (const level of values) counts[level]++;
  return {
    ...softmax({ kind: 'levels', classes: levels }, values.length),
    start: counts.map((count) => Math.log((count * levels) / (values.length + levels / 2))),
    encode: (level) => level,
    logJacobian: () => 0,
  };
}

export function binsHead({ values }: Variable, classes: number): Head {
  const scaling = learnScaling(values);
  const standard = (value: number): number => (value - scaling.centre) / scaling.spread;
  return {
    ...softmax({ kind: 'bins', classes, scaling }, values.length),
    encode: (value) => Math.min(classes - 1, Math.floor(((Math.tanh(standard(value)) + 1) * classes) / 2)),
    logJacobian(value) {
      const distance = Math.abs(standard(value));
      const logTanhSlope = 2 * (Math.LN2 - distance - Math.log1p(Math.exp(-2 * distance)));
      return logTanhSlope + Math.log(classes / (2 * scaling.spread));
    },
  };
}

function softmax(reading: Reading & { classes: number }, rows: number): Omit<Head, 'encode' | 'logJacobian'> {
  const { classes } = reading;
  const outlierShare = 1 / (rows + 1);
  return {
    reading,
    start: range(classes).fill(0),
    outlierShare,
    loss(network, labels, logTemperature, rowLosses) {
      const loss = softmaxLoss(network, labels, Math.exp(-logTemperature), rowLosses);
      // Training ignores the outlier share, which only bounds what an unseen row can cost.
      for (let i = 0; rowLosses && i < network.output.rows; i++) {
        rowLosses[i] = -Math.log((1 - outlierShare) * Math.exp(-rowLosses[i]) + outlierShare / classes);
      }
      return loss;
    },
    temperatureSlope: (network) => -sharpnessSlope(network),
  };
}
