/** What other tools' own code scores with its defaults, on the tables that our cases use. The page gives the method. */
export const TOOLS = ['BOSS', 'DirectLiNGAM', 'DAGMA', 'SCORE + CAM', 'DiffAN + CAM'] as const;

export interface TableSet {
  /** Our cases on it are called `method/set`. */
  readonly set: string;
  readonly title: string;
  readonly figure: 'SHD' | 'CPDAG SHD';
  readonly empty: number;
  /** In the order of `TOOLS`, as far as they were run. */
  readonly others: readonly number[];
}

const row = (set: string, title: string, empty: number, others: number[], figure: TableSet['figure'] = 'SHD') => ({
  set,
  title,
  figure,
  empty,
  others,
});

export const SETS: readonly TableSet[] = [
  row('sachs', 'Real: protein signalling', 17, [13, 14, 14, 16, 16]),
  row('sachs-all', 'Real: the same, with experiments', 17, []),
  row('light-tunnel', 'Real: a light tunnel', 39, []),
  row('syntren', 'Simulated gene expression', 23.5, [61.6, 81.1, 33.9, 37.5]),
  row('gauss-50', 'Linear, Gaussian', 200, [190, 609, 198], 'CPDAG SHD'),
  row('nongauss-30', 'Linear, non-Gaussian', 60, [10, 1.2, 58]),
  row('mixed-20', 'Linear and curved', 40, [19.2, 56.6, 39.4, 44.8]),
  row('gp-10-dense', 'Curved, dense', 40.4, [30.4, 33, 34.6, 11, 18]),
  row('gp-20-sparse', 'Curved, sparse', 19, [21.8, 34, 17, 11]),
  row('pnl-10-dense', 'Post-nonlinear', 40.4, [33.6, 32, 34.6, 26.6]),
];

/** On the tables of `arrows/real`. */
export const OTHERS_ARROWS = [
  { tool: "causal-learn's PC", right: 0.51, directed: 0.79, forced: 0.51 },
  { tool: "causal-learn's BOSS", right: 0.61, directed: 0.78, forced: 0.59 },
];
