/** The result format, and the plainer JSON graphs that people and networkx write. */
import { parseJsonText } from '#src/json-text.ts';
import { quote } from '#src/wording.ts';
import type { Structure } from '../graph.ts';
import { fromMarks, type ListedEdge, type ListedMark, toStructure } from './listed.ts';
import { badGraph, EDGE_FACTS, type GraphWriter } from './shared.ts';

const NEWEST_VERSION = 1;

type Fields = { [key: string]: unknown };

export const writeJson: GraphWriter = (graph) => `${JSON.stringify(graph, null, 2)}\n`;

/** A result comes back whole, with any field that a later release has added. */
export function parseJson(text: string): Structure {
  const parsed = parseJsonText(text, 'The graph');
  const fields: Fields = Array.isArray(parsed) ? { edges: parsed } : (parsed as Fields);
  const { format, version, nodes = [], order, pag, lagged } = fields;
  const edges = fields.edges ?? fields.links ?? (pag || lagged ? [] : undefined);
  const isResult = format === 'espalier.graph';
  if (isResult && typeof version === 'number' && version > NEWEST_VERSION) {
    throw badGraph(`The graph is in version ${version} of the format, which is newer than this Espalier. Update it.`);
  }
  if (!Array.isArray(edges) || !Array.isArray(nodes) || (order !== undefined && !Array.isArray(order))) {
    throw badGraph(
      'A graph in JSON needs "edges", an array of objects with "from" and "to"; "nodes" and "order" are arrays of names.',
    );
  }
  const isDirected = fields.directed !== false;
  const names = nodes.map((node) => toName(isFields(node) ? (node.id ?? node.name) : node, 'A node'));
  const marked = pag === undefined ? undefined : fromMarks(names, listOf(pag, 'pag').map(toMarked), 'pag');
  const listed = toStructure(marked?.nodes ?? names, [
    ...edges.map((edge, index) => toEdge(edge, `edge ${index + 1}`, isDirected)),
    ...listOf(lagged ?? [], 'lagged').map(toLagged),
  ]);
  const structure = {
    ...listed,
    ...(marked && { pag: marked.pag, edges: (fields.edges ?? fields.links) ? listed.edges : marked.edges }),
    ...(lagged !== undefined && { lagged: listed.lagged ?? [] }),
  };
  const ordered = order && { order: order.map((name) => toName(name, 'An entry of "order"')) };
  return { ...(isResult ? fields : {}), ...structure, ...ordered };
}

function toEdge(edge: unknown, where: string, isDirected: boolean): ListedEdge {
  const fields: Fields = Array.isArray(edge) ? { from: edge[0], to: edge[1] } : isFields(edge) ? edge : {};
  const { source, target, from = source, to = target, directed = isDirected, ...facts } = fields;
  if (typeof directed !== 'boolean') throw badGraph(`"directed" of ${where} must be true or false.`);
  for (const fact of EDGE_FACTS) {
    if (facts[fact] === null || /^(NaN|-?Infinity)$/.test(String(facts[fact]))) delete facts[fact];
    if (typeof (facts[fact] ?? 0) !== 'number') throw badGraph(`${quote(fact)} of ${where} must be a number.`);
  }
  return { from: toName(from, `"from" of ${where}`), to: toName(to, `"to" of ${where}`), directed, ...facts };
}

function toLagged(edge: unknown, index: number): ListedEdge {
  const where = `lagged edge ${index + 1}`;
  const listed = toEdge(edge, where, true);
  if (listed.lag === undefined) throw badGraph(`"lag" of ${where} is missing. Give the number of steps.`);
  return listed;
}

function toMarked(edge: unknown, index: number): ListedMark {
  const { from, mark, to } = isFields(edge) ? edge : ({} as Fields);
  const where = `edge ${index + 1} of "pag"`;
  if (typeof mark !== 'string') throw badGraph(`"mark" of ${where} must be text, such as "o->".`);
  return { from: toName(from, `"from" of ${where}`), mark, to: toName(to, `"to" of ${where}`) };
}

function listOf(value: unknown, field: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw badGraph(`${quote(field)} must be an array of objects with "from" and "to".`);
}

function toName(value: unknown, what: string): string {
  if (typeof value === 'string' || typeof value === 'number') return String(value);
  throw badGraph(`${what} must be a variable's name.`);
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}
