/** What a benchmark case is, and what it is given. */
import type { Structure } from '#src/graph/graph.ts';
import type { Table } from '#src/table/table.ts';

export interface KnownTable {
  readonly table: Table;
  readonly truth: Structure;
}

export interface Bench {
  /** Pass this to the library. */
  readonly threads: number;
  /** Runs and times one repeat. The case's times are the means over its calls to this. */
  time<Result>(work: () => Result | Promise<Result>): Promise<Result>;
  /** Wall and CPU seconds of something that is not the case's own time, such as the other side of a ratio. */
  measure<Result>(
    work: () => Result | Promise<Result>,
  ): Promise<{ result: Result; seconds: number; cpuSeconds: number }>;
  /** A path under the data folder. The case is skipped when it is missing. */
  path(relative: string): string;
  /** The tables of a folder of `data*.csv` and `truth*.csv`, such as `suite/gauss-50`. */
  tables(set: string): Promise<KnownTable[]>;
  /** How many repeats to make: `usual`, unless `--repeats` asks for fewer. */
  repeats(usual: number): number;
  /** Ends the case, because a peer or an optional package is missing. */
  skip(reason: string): never;
}

export interface Outcome {
  /** Such as `{ SHD: 0.4 }`. Accuracy and ratios only: time and memory are added. */
  readonly figures: { readonly [name: string]: number | string };
  /** Whether the figures meet the target. Absent when there is none. */
  readonly met?: boolean;
  /** When the work ran in another process, that one's peak. */
  readonly peakMegabytes?: number;
}

export interface Case {
  /** `method/setting`. A prefix selects cases on the command line. */
  readonly name: string;
  /** The data and the options, in a line. */
  readonly setting: string;
  readonly target?: string;
  /** The paper's figure for this setting, which puts the case in the table of published figures. */
  readonly published?: string;
  /** Takes minutes, so it runs only when named or with `--all`. */
  readonly slow?: boolean;
  run(bench: Bench): Promise<Outcome>;
}
