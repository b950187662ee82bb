/** Every method and pruner by name. Each family's index lists its members. */

import { auto } from '#models/auto/auto.ts';
import { autoPruner } from '#models/auto/pruner.ts';
import { bayesianOptimisationMethods } from '#models/bayesian-optimisation/index.ts';
import { constraintMethods } from '#models/constraint/index.ts';
import { continuousMethods } from '#models/continuous/index.ts';
import { exactMethods } from '#models/exact/index.ts';
import { lingamMethods } from '#models/lingam/index.ts';
import { orderSearch } from '#models/order-search/order-search.ts';
import { prequentialMethods } from '#models/prequential/index.ts';
import { scoreMethods } from '#models/score/index.ts';
import { varianceMethods } from '#models/variance/index.ts';
import { linearPruners } from '#pruning/linear/index.ts';
import { nonlinearPruners } from '#pruning/nonlinear/index.ts';
import { prequentialPruners } from '#pruning/prequential/index.ts';
import { EspalierError } from '#src/errors.ts';
import type { Description, Method, Pruner } from '#src/method/contracts.ts';
import { quote, suggest } from '#src/wording.ts';
import { adviceOnMethod } from './other-names.ts';

export const DEFAULT_METHOD = 'auto';

export const METHODS: readonly Method[] = [
  auto,
  orderSearch,
  ...scoreMethods,
  ...bayesianOptimisationMethods,
  ...prequentialMethods,
  ...varianceMethods,
  ...lingamMethods,
  ...exactMethods,
  ...continuousMethods,
  ...constraintMethods,
];

export const PRUNERS: readonly Pruner[] = [autoPruner, ...linearPruners, ...nonlinearPruners, ...prequentialPruners];

export function findMethod(name: string): Method {
  return find('method', name, METHODS);
}

export function findPruner(name: string): Pruner {
  return find('pruner', name, PRUNERS);
}

function find<Entry extends Description>(kind: string, name: string, entries: readonly Entry[]): Entry {
  const found = entries.find((entry) => entry.name === name);
  if (found) return found;
  const names = entries.map((entry) => entry.name);
  throw new EspalierError(
    'bad-option',
    `There is no ${kind} ${quote(name)}.${(kind === 'method' && adviceOnMethod(name)) || suggest(name, names)} The ${kind}s are ${names.join(', ')}.`,
  );
}
