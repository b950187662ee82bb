/** Which method and pruner to run, with which options. */
import { EspalierError, setting } from '#src/errors.ts';
import type { ParentSets } from '#src/graph/dag.ts';
import type { Description, Method, Pruner } from '#src/method/contracts.ts';
import { type Options, resolveOptions } from '#src/method/options.ts';
import { quote, suggest } from '#src/wording.ts';
import { DEFAULT_METHOD, findMethod, findPruner, METHODS, PRUNERS } from '../catalogue.ts';
import { modelOrderer } from '../score-model.ts';
import type { DiscoverSettings } from './settings.ts';
import { adaptMethod, adaptPruner, DEFAULT_PRUNER } from './user-methods.ts';

/** A stage of the work. A catalogue member is given by name, so that a plan can travel to a thread or another machine. */
export interface Stage<Entry> {
  readonly use: string | Entry;
  readonly options: Options;
}

export interface Plan {
  /** A method whose order the main method starts from. */
  readonly starter?: string;
  readonly method?: Stage<Method>;
  /** In place of a method: an order from elsewhere, and the candidates if they are fewer than it allows. */
  readonly given?: { readonly order: readonly number[]; readonly candidates?: ParentSets };
  readonly pruner?: Stage<Pruner>;
}

export function methodOf({ use }: Stage<Method>): Method {
  return typeof use === 'string' ? findMethod(use) : use;
}

export function prunerOf({ use }: Stage<Pruner>): Pruner {
  return typeof use === 'string' ? findPruner(use) : use;
}

/** Everything in the plan that will see the data. */
export function membersOf({ starter, method, pruner }: Plan): Description[] {
  const withOptions = (entry: Description, options: Options): Description => ({
    ...entry,
    ...entry.withOptions?.(options),
  });
  return [
    starter && findMethod(starter),
    method && withOptions(methodOf(method), method.options),
    pruner && withOptions(prunerOf(pruner), pruner.options),
  ].filter((member) => !!member);
}

/** Whether the plan is plain data, with none of the user's code in it. */
export function canTravel({ method, pruner }: Plan): boolean {
  const isPlain = (value: unknown): boolean => value === null || !['object', 'function'].includes(typeof value);
  return [method, pruner].every((stage) => !stage || [stage.use, ...Object.values(stage.options)].every(isPlain));
}

export async function makePlan(job: 'discover' | 'order' | 'prune', settings: DiscoverSettings): Promise<Plan> {
  const method = job === 'prune' ? undefined : await chooseMethod(settings);
  const fallback = method ? (method.kind === 'orderer' ? method.defaultPruner : undefined) : DEFAULT_PRUNER;
  const choice = job === 'order' ? undefined : (settings.prune ?? fallback);
  const pruner =
    choice === undefined ? undefined : typeof choice === 'string' ? findPruner(choice) : adaptPruner(choice);
  if (settings.start !== undefined && !method?.refines) {
    const refiners = METHODS.filter((other) => other.refines).map((other) => other.name);
    throw new EspalierError(
      'bad-option',
      `${method?.name} cannot start from an order. These can: ${refiners.join(', ')}.`,
    );
  }

  const owners = [method, pruner].filter((owner) => !!owner);
  const isOwn = (owner: Description): boolean => typeof settings[owner === method ? 'method' : 'prune'] === 'object';
  const routed = routeOptions(settings.options ?? {}, owners, isOwn);
  const stage = <Entry extends Method | Pruner>(entry: Entry, catalogue: readonly Entry[]): Stage<Entry> => {
    const given = Object.fromEntries(
      routed.filter(({ owner }) => owner === entry).map(({ name, value }) => [name, value]),
    );
    return {
      use: catalogue.includes(entry) ? entry.name : entry,
      options: isOwn(entry) ? (given as Options) : resolveOptions(entry.name, entry.options, given),
    };
  };
  const plan = {
    starter: typeof settings.start === 'string' ? findMethod(settings.start).name : undefined,
    method: method && stage(method, METHODS),
    pruner: pruner && stage(pruner, PRUNERS),
  };
  if (settings.redis === undefined || canTravel(plan)) return plan;
  throw new EspalierError(
    'bad-option',
    `Workers run only methods of the catalogue, and never your own code or model. Run this without ${setting('redis')}.`,
  );
}

async function chooseMethod({ method, model }: DiscoverSettings): Promise<Method> {
  if (model === undefined)
    return typeof method === 'object' ? adaptMethod(method) : findMethod(method ?? DEFAULT_METHOD);
  if (method === undefined || method === 'diffan') return modelOrderer(model);
  throw new EspalierError('bad-option', 'A trained model takes the place of a method. Give one or the other.');
}

export function hasOption({ method, pruner }: Plan, key: string): boolean {
  const { name, meant } = addressOf(
    key,
    [method && methodOf(method), pruner && prunerOf(pruner)].filter((owner) => !!owner),
  );
  return meant.some((owner) => Object.hasOwn(owner.options, name));
}

/** A key is an option's name, which may follow its owner's name, `method` or `prune`, and a dot. */
function addressOf(key: string, owners: readonly (Method | Pruner)[]): { name: string; meant: (Method | Pruner)[] } {
  const [, prefix, name] = /^(?:([^.]+)\.)?(.*)$/s.exec(key) ?? [];
  return {
    name,
    meant: owners.filter(
      (owner) => !prefix || [owner.name, owner.kind === 'pruner' ? 'prune' : 'method'].includes(prefix),
    ),
  };
}

function routeOptions(
  options: { readonly [key: string]: unknown },
  owners: readonly (Method | Pruner)[],
  isOwn: (owner: Description) => boolean,
): { owner: Description; name: string; value: unknown }[] {
  return Object.entries(options).map(([key, value]) => {
    const { name, meant } = addressOf(key, owners);
    const owner = meant.find((candidate) => Object.hasOwn(candidate.options, name)) ?? meant.find(isOwn);
    if (owner) return { owner, name, value };
    const known = owners.map((each) => `${each.name} takes ${Object.keys(each.options).join(', ') || 'none'}`);
    const nearest = suggest(
      name,
      owners.flatMap((each) => Object.keys(each.options)),
    );
    throw new EspalierError(
      'bad-option',
      `There is no option ${quote(key)} in this run.${nearest} ${known.join('; ')}.`,
    );
  });
}
