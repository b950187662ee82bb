/** What a method reports beyond the graph. */

export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json | undefined };

type ByName = { readonly [name: string]: number };

/** Each field is present for the methods that its comment names. Any other key holds JSON. */
export interface Details {
  /** A sentence or two for people; the command and the report show it. */
  readonly summary?: string;

  /** `auto`: one sentence on how far to trust the arrows. */
  readonly trust?: string;
  /** `auto`: the chance, from 0 to 1, that its models are right for this table. */
  readonly modelFit?: number;
  /** `auto`: the class of models that won. */
  readonly model?: string;
  /** `auto`: by how many nats it won. */
  readonly margin?: number;
  /** `auto`: the code length of the best graph in each class, in nats. */
  readonly codeLengths?: ByName;
  /** `auto`: the rows that the search used. */
  readonly codedRows?: number;

  /** The exact searches: whether the graph is proved the best. */
  readonly optimal?: boolean;
  /** The exact searches: the graph's objective, a bound on any graph's, and their difference. */
  readonly objective?: number;
  readonly lowerBound?: number;
  readonly gap?: number;
  /** The exact searches: what the bound assumes, and the solvers that ran. */
  readonly conditionalOn?: readonly string[];
  readonly solvers?: readonly string[];
  readonly parentSets?: number;
  /** The exact searches and `listen`: the penalty that was used. */
  readonly lambda?: number;

  /** `diffan`, `nocurl` and `topo`: the final loss. */
  readonly loss?: number;
  /** `prequential`: the graph's code length in nats, and the sets of parents that were coded. */
  readonly codeLength?: number;
  readonly families?: number;
  /** `drbo`: the score's name, the graphs that were scored, and the best one's cost before and after pruning. */
  readonly score?: string;
  readonly evaluations?: number;
  readonly costBeforePruning?: number;
  readonly cost?: number;
  /** `topological-layers` and `diff`: the variables of each layer. */
  readonly layers?: readonly (readonly string[])[];
  /** `colide`: each variable's noise scale. */
  readonly noiseScales?: ByName;
  /** `equal-variance`: each variable's variance, given those before it. */
  readonly residualVariances?: ByName;
  /** `binotears`: the terms of each variable's logistic model. */
  readonly interactions?: readonly {
    readonly effect: string;
    readonly causes: readonly string[];
    readonly weight: number;
  }[];
  /** `diff`: the rows of each condition. */
  readonly rowsA?: number;
  readonly rowsB?: number;

  readonly [key: string]: Json | undefined;
}
