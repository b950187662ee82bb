/** The result format, and the plainer JSON graphs that people and networkx write. */
import { parseJsonText } from '#src/json-text.ts';
import { quote } from '#src/wording.ts';
import type { GraphEdge, Structure } from '../graph.ts';
import { badGraph, EDGE_FACTS, type GraphWriter, toStructure } from './shared.ts';

const NEWEST_VERSION = 1;

type Fields = { [key: string]: unknown };

export const writeJson: GraphWriter = (graph) => `${JSON.stringify(graph, null, 2)}\n`;

/** A result comes back whole, with any field that a later release has added. */
export function parseJson(text: string): Structure {
  const parsed = parseJsonText(text, 'The graph');
  const fields: Fields = Array.isArray(parsed) ? { edges: parsed } : (parsed as Fields);
  const { format, version, nodes = [], order } = fields;
  const edges = fields.edges ?? fields.links;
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
  const structure = toStructure(
    nodes.map((node) => toName(isFields(node) ? (node.id ?? node.name) : node, 'A node')),
    edges.map((edge, index) => toEdge(edge, index, isDirected)),
  );
  const ordered = order && { order: order.map((name) => toName(name, 'An entry of "order"')) };
  return { ...(isResult ? fields : {}), ...structure, ...ordered };
}

function toEdge(edge: unknown, index: number, isDirected: boolean): GraphEdge {
  const fields: Fields = Array.isArray(edge) ? { from: edge[0], to: edge[1] } : isFields(edge) ? edge : {};
  const { source, target, from = source, to = target, directed = isDirected, ...facts } = fields;
  const where = `edge ${index + 1}`;
  if (typeof directed !== 'boolean') throw badGraph(`"directed" of ${where} must be true or false.`);
  for (const fact of EDGE_FACTS) {
    if (facts[fact] === null || /^(NaN|-?Infinity)$/.test(String(facts[fact]))) delete facts[fact];
    if (typeof (facts[fact] ?? 0) !== 'number') throw badGraph(`${quote(fact)} of ${where} must be a number.`);
  }
  return { from: toName(from, `"from" of ${where}`), to: toName(to, `"to" of ${where}`), directed, ...facts };
}

function toName(value: unknown, what: string): string {
  if (typeof value === 'string' || typeof value === 'number') return String(value);
  throw badGraph(`${what} must be a variable's name.`);
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}
