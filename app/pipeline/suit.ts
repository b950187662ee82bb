/** Where a table is one that only the linear search can take, the default method gives way to it. */
import type { Context } from '#src/method/context.ts';
import { resolveOptions } from '#src/method/options.ts';
import type { Checked } from '#src/table/check/check.ts';
import { isSingular, isWide } from '#src/table/wide.ts';
import { count } from '#src/wording.ts';
import { DEFAULT_METHOD, findMethod } from '../catalogue.ts';
import { checkInput, type LoadSettings, prepareFor } from './load.ts';
import { membersOf, methodOf, type Plan } from './plan.ts';
import type { DataInput } from './settings.ts';

const LINEAR_SEARCH = 'order-search';

/** As `loadDataset`, and gives the plan to run. */
export async function loadForPlan(
  input: DataInput,
  settings: LoadSettings,
  asked: Plan,
  context: Context,
): Promise<{ plan: Plan; checked: Checked }> {
  const checked = await checkInput(input, settings, membersOf(asked), context);
  const { data } = checked;
  const isDefault = asked.method?.use === DEFAULT_METHOD;
  const isMatrix = data.columns.length === 0;
  const shape = `${count(data.rows, 'row')} for ${count(data.names.length, 'variable')}`;
  if (!isDefault || !(isMatrix || (isSingular(data) && !data.types.includes('categorical')))) {
    const prepared = await prepareFor(checked, settings, membersOf(asked), context);
    if (isDefault && isWide(data))
      context.warn(`With ${shape}, weak edges will be missed, and some of those found may be chance.`);
    return { plan: asked, checked: prepared };
  }

  const search = findMethod(LINEAR_SEARCH);
  // Among so many pairs some correlate by chance, so an edge also pays 2·ln d: the extended BIC (Chen and Chen 2008).
  const penalty = isSingular(data) ? { penalty: 1 + (4 * Math.log(data.names.length)) / Math.log(data.rows) } : {};
  const plan = {
    ...asked,
    method: { use: search.name, options: resolveOptions(search.name, search.options, penalty) },
  };
  const users = membersOf(plan).map((user) =>
    user.name === methodOf(plan.method).name ? { ...user, wide: true } : user,
  );
  const prepared = await prepareFor(checked, settings, users, context);
  context.warn(
    isSingular(data)
      ? `With only ${shape}, the linear search ran in place of the default method, at a higher price for each edge. It finds only strong, straight-line effects.`
      : 'Read the table as a covariance matrix, so the linear search ran in place of the default method. It finds only straight-line effects, and leaves many directions open.',
  );
  return { plan, checked: prepared };
}
