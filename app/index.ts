/** The public API. Whatever is exported here stays, so export only what users need. */

export type { ContextualModel } from '#models/contextual/model.ts';
export type { ScoreQuery, UserScoreModel } from '#models/score/saved/outside-score.ts';
export { type ErrorCode, EspalierError } from '#src/errors.ts';
export type { FitContext, FittedPredictor, Predictor, Sample, Variable } from '#src/fit/predictor.ts';
export { type TotalEffect, totalEffects } from '#src/graph/effects.ts';
export { parseGraph } from '#src/graph/formats/parse.ts';
export type { Details, Graph, GraphEdge, Structure } from '#src/graph/graph.ts';
export type { StatedKnowledge as Knowledge } from '#src/graph/stated-knowledge.ts';
export type { Progress, RunProgress } from '#src/method/progress.ts';
export { type EvaluateSettings, type Evaluation, evaluate } from '#src/metrics/evaluate.ts';
export type { SimulateSettings } from '#src/simulate/settings.ts';
export { type Simulation, simulate } from '#src/simulate/simulate.ts';
export type { ReadOptions } from '#src/table/read/options.ts';
export type { ColumnType, Table } from '#src/table/table.ts';
export { type ContextualGraph, type ContextualSettings, fitContextual, predictGraphs } from './contextual.ts';
export { type Difference, type DiffSettings, diff } from './diff.ts';
export { discover, type Ordering, order, prune } from './discover.ts';
export { type ExportedNetworks, exportConditionals, exportSurrogates } from './export-networks.ts';
export type { MethodName, PrunerName } from './method-names.ts';
export { type MethodInfo, methods } from './methods.ts';
export { type FormatOptions, formatGraph, type GraphFormat } from './output/format-graph.ts';
export type { DataInput, DiscoverSettings, OrderSettings, PruneSettings } from './pipeline/settings.ts';
export type { UserContext, UserData, UserOrderer, UserPruner, UserSearcher } from './pipeline/user-methods.ts';
export { readGraph, readTable, writeGraph } from './platform.node.ts';
export { type Training, train } from './train.ts';
