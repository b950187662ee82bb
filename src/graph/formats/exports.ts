/** The formats that are written for other tools and not read back: DOT, GML, GraphML and Mermaid. */
import { describeLags, summaryEdges } from '#src/series/summary.ts';
import { listNames } from '#src/wording.ts';
import {
  escapeMarkup,
  fieldsIn,
  type GraphWriter,
  joinLines,
  markedEdges,
  respellNames,
  WORD_FIELDS,
  xmlCharacters,
} from './shared.ts';

const DOT_ENDS = {
  '-->': [],
  'o->': ['dir=both', 'arrowtail=odot'],
  'o-o': ['dir=both', 'arrowtail=odot', 'arrowhead=odot'],
  '<->': ['dir=both'],
};
/** Mermaid draws no circle at one end of an arrow, so a label stands in for it. */
const MERMAID_LINKS = { '-->': '-->', 'o->': '-.->|"or a hidden cause"|', 'o-o': 'o--o', '<->': '<-->' };

export const writeDot: GraphWriter = (graph, warn) => {
  const [{ nodes }, edges] = [graph, markedEdges(graph)];
  const altered = nodes.filter((name) => /[\\\0]|^%/.test(name));
  if (altered.length > 0)
    warn(`DOT cannot hold ${listNames(altered)} exactly as an identifier. The drawn label is right.`);
  const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('\0', '\\0')}"`;
  // A label, unlike an identifier, has entities and escapes of its own.
  const label = (name: string): string =>
    quoted(xmlCharacters(name).replaceAll('&', '&amp;')).replace(/\r\n?|\n/g, '\\n');
  const facts = fieldsIn(edges);
  return joinLines([
    'digraph {',
    '  node [shape=box, style=rounded];',
    ...nodes.map((name) => `  ${quoted(name)}${/[\\&%\p{Cc}]/u.test(name) ? ` [label=${label(name)}]` : ''};`),
    ...edges.map((edge) => {
      // To Graphviz, `weight` is how short to draw an edge, and may not be negative.
      const attributes = facts
        .filter((fact) => edge[fact] !== undefined)
        .map((fact) => `${fact === 'weight' ? 'coefficient' : fact}=${quoted(String(edge[fact]))}`);
      if (edge.lag) attributes.unshift(`label="${describeLags([edge.lag])}"`);
      if (edge.mark) attributes.unshift(...DOT_ENDS[edge.mark]);
      else if (!edge.directed) attributes.unshift('dir=none', 'style=dashed');
      return `  ${quoted(edge.from)} -> ${quoted(edge.to)}${attributes.length > 0 ? ` [${attributes.join(', ')}]` : ''};`;
    }),
    '}',
  ]);
};

export const writeGml: GraphWriter = (graph) => {
  const [{ nodes }, edges] = [graph, markedEdges(graph)];
  const ids = new Map(nodes.map((name, id) => [name, id]));
  const ascii = (name: string): string =>
    name.replace(/[^ -~]|["&]/gu, (character) => `&#${character.codePointAt(0)};`);
  // A real number needs a point, even before an exponent.
  const real = (value: number): string => String(value).replace(/^(-?\d+)(e|$)/, '$1.0$2');
  const written = (field: string, value: string | number): string =>
    typeof value === 'string' ? `"${ascii(value)}"` : field === 'lag' ? String(value) : real(value);
  const facts = fieldsIn(edges);
  return joinLines([
    'graph [',
    '  directed 1',
    ...(graph.lagged ? ['  multigraph 1'] : []),
    ...nodes.map((name, id) => `  node [ id ${id} label "${ascii(name)}" ]`),
    ...edges.map((edge) => {
      const known = facts
        .map((fact) => (edge[fact] === undefined ? '' : ` ${fact} ${written(fact, edge[fact])}`))
        .join('');
      return `  edge [ source ${ids.get(edge.from)} target ${ids.get(edge.to)} directed ${Number(edge.directed)}${known} ]`;
    }),
    ']',
  ]);
};

/** `directed` is data on each edge, since networkx and igraph refuse GraphML's own mixed graphs. */
export const writeGraphml: GraphWriter = (graph, warn) => {
  const [{ nodes }, edges] = [graph, markedEdges(graph)];
  const ids = respellNames(nodes, xmlCharacters);
  const altered = nodes.filter((name) => ids.get(name) !== name);
  if (altered.length > 0)
    warn(`XML cannot hold the control characters in ${listNames(altered)}, so they were replaced.`);
  const id = (name: string): string => escapeMarkup(ids.get(name) ?? name);
  const key = (name: string, owner: string, type: string): string =>
    `  <key id="${name}" for="${owner}" attr.name="${name}" attr.type="${type}"/>`;
  const facts = fieldsIn(edges);
  return joinLines([
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
    key('label', 'node', 'string'),
    key('directed', 'edge', 'boolean'),
    ...facts.map((fact) =>
      key(fact, 'edge', WORD_FIELDS.includes(fact) ? 'string' : fact === 'lag' ? 'int' : 'double'),
    ),
    '  <graph edgedefault="directed">',
    ...nodes.map((name) => `    <node id="${id(name)}"><data key="label">${id(name)}</data></node>`),
    ...edges.map((edge) => {
      const data = (['directed', ...facts] as const)
        .filter((fact) => edge[fact] !== undefined)
        .map((fact) => `<data key="${fact}">${escapeMarkup(String(edge[fact]))}</data>`);
      return `    <edge source="${id(edge.from)}" target="${id(edge.to)}">${data.join('')}</edge>`;
    }),
    '  </graph>',
    '</graphml>',
  ]);
};

export const writeMermaid: GraphWriter = (graph) => {
  const { nodes, pag, lagged } = graph;
  const ids = new Map(nodes.map((name, index) => [name, `n${index + 1}`]));
  // Labels are read as Markdown and as HTML, so every mark that either gives a meaning becomes an entity.
  const label = (name: string): string =>
    name.replace(
      /["#$%&*:;<>[\\\]`{|}~\p{Cc}]|^[-+ ]|(?<=^\d+)[.)]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu,
      (mark) => `#${mark.codePointAt(0)};`,
    );
  const links =
    pag?.map(({ from, mark, to }) => ({ from, to, link: MERMAID_LINKS[mark] })) ??
    summaryEdges(graph).map(({ from, to, lags, directed }) => ({
      from,
      to,
      link: `${directed ? '-->' : '-.-'}${lagged ? `|"${describeLags(lags)}"|` : ''}`,
    }));
  return joinLines([
    'flowchart TD',
    ...nodes.map((name) => `  ${ids.get(name)}["${label(name)}"]`),
    ...links.map(({ from, to, link }) => `  ${ids.get(from)} ${link} ${ids.get(to)}`),
  ]);
};
