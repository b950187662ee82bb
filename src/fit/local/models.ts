/** Every local model. To add one, write its file and put it in this list. Of two equally short codes, the earlier wins. */
import { countModel } from '../glm/count-model.ts';
import { logisticModel } from '../glm/logistic-model.ts';
import { tableModel } from '../tabular/table-model.ts';
import { kernelModel } from './kernel-model.ts';
import { locationScaleModel } from './location-scale-model.ts';
import type { LocalModel } from './model.ts';
import { regressionModel } from './regression-model.ts';

export const LOCAL_MODELS: readonly LocalModel[] = [
  regressionModel,
  countModel,
  tableModel,
  logisticModel,
  locationScaleModel,
  kernelModel,
];
