import type { Structure } from '#src/graph/graph.ts';
import { respellGraph } from '#src/graph/names.ts';
import { evaluate } from '#src/metrics/evaluate.ts';
import type { Table } from '#src/table/table.ts';
import { listNames, suggest } from '#src/wording.ts';

/** Refuses or warns of a truth that does not fit the table, before the long work. */
export function checkTruth(truth: Structure, table: Table, warn: (message: string) => void): void {
  const empty = { nodes: table.columns.map(({ name }) => name), edges: [] };
  evaluate(empty, truth, { effects: false });
  warnOfAbsentNames(empty, truth, warn);
}

export function warnOfAbsentNames(graph: Structure, truth: Structure, warn: (message: string) => void): void {
  const { nodes } = respellGraph(truth, graph.nodes);
  const [found, wanted] = [new Set(graph.nodes), new Set(nodes)];
  const absent = nodes.filter((name) => !found.has(name));
  if (absent.length === 0) return;
  const spare = graph.nodes.filter((name) => !wanted.has(name));
  warn(`The graph lacks ${listNames(absent)}, so the true edges there count as missing.${suggest(absent[0], spare)}`);
}
