/** Every local model. To add one, write its file and put it in this list. Of two equally short codes, the earlier wins. */
import { censoredModel } from '../glm/censored-model.ts';
import { countModel, zeroInflatedModel } from '../glm/count-model.ts';
import { codedCategoryModel, logisticModel } from '../glm/logistic-model.ts';
import { ordinalModel } from '../glm/ordinal-model.ts';
import { tableModel } from '../tabular/table-model.ts';
import { formulaModel } from './formula-model.ts';
import { hurdleModel } from './hurdle-model.ts';
import { kernelModel } from './kernel-model.ts';
import { locationScaleModel } from './location-scale-model.ts';
import { mixtureModel } from './mixture-model.ts';
import type { LocalModel } from './model.ts';
import { regressionModel } from './regression-model.ts';

export const LOCAL_MODELS: readonly LocalModel[] = [
  regressionModel,
  tableModel,
  logisticModel,
  countModel,
  zeroInflatedModel,
  ordinalModel,
  codedCategoryModel,
  censoredModel,
  hurdleModel,
  mixtureModel,
  formulaModel,
  locationScaleModel,
  kernelModel,
];
