/** What people call methods that go by other names here, or that only a relative stands for. */
import { setting } from '#src/errors.ts';

const method = (name: string): string => setting('method', name);

const ADVICE: readonly (readonly [names: readonly string[], advice: string])[] = [
  [['boss', 'flop', 'grasp'], `The search over orders of BOSS, FLOP and GRaSP is ${method('order-search')}.`],
  [['lingam', 'directlingam', 'icalingam'], `For LiNGAM, use ${method('direct-lingam')}.`],
  [['notears', 'notearsmlp', 'golem'], `The successor of NOTEARS is ${method('dagma')}.`],
  [
    ['cam'],
    `CAM's pruning is ${setting('prune', 'cam')}, usually after ${method('score')}; ${method('auto')} searches additive models as CAM does.`,
  ],
  [['fges'], `Use ${method('ges')}.`],
  [['pcstable', 'stablepc'], `Use ${method('pc')}, which is the stable form.`],
  [
    ['gfci', 'rfci', 'bfci', 'bossfci', 'fcit'],
    `To allow for hidden causes, pass ${setting('hiddenCauses', true)}, or use ${method('fci')}.`,
  ],
  [
    ['pcmci', 'pcmciplus', 'varlingam', 'dynotears', 'granger', 'tsboss'],
    `For a time series, pass ${setting('lags', 'auto')} with any method.`,
  ],
];

/** A sentence with a space before it, or undefined for a name that is not known. */
export function adviceOnMethod(name: string): string | undefined {
  const typed = name.toLowerCase().replace(/[\s_.+-]/g, '');
  const found = ADVICE.find(([names]) => names.includes(typed));
  return found && ` ${found[1]}`;
}
