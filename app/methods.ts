import type { Description } from '#src/method/contracts.ts';
import { METHODS, PRUNERS } from './catalogue.ts';

/** What a method or a pruner says about itself. */
export interface MethodInfo
  extends Pick<
    Description,
    'name' | 'summary' | 'assumptions' | 'citation' | 'columnTypes' | 'unitsMatter' | 'options'
  > {
  readonly kind: 'orderer' | 'searcher' | 'pruner';
  /** The pruner that follows an orderer when none is named. */
  readonly defaultPruner?: string;
  /** Whether it can use interventions. */
  readonly interventions: boolean;
  /** Whether it can start from a given order. */
  readonly refines: boolean;
  /** Whether it takes more columns than rows. */
  readonly wide: boolean;
}

/** Every method, then every pruner. */
export function methods(): MethodInfo[] {
  return [...METHODS, ...PRUNERS].map((entry) => {
    const {
      name,
      kind,
      summary,
      assumptions,
      citation,
      columnTypes,
      unitsMatter,
      interventions = false,
      refines = false,
      wide = false,
      options,
    } = entry;
    const pruner = entry.kind === 'orderer' && { defaultPruner: entry.defaultPruner };
    return structuredClone({
      name,
      kind,
      summary,
      assumptions,
      citation,
      columnTypes,
      unitsMatter,
      interventions,
      refines,
      wide,
      ...pruner,
      options,
    });
  });
}
