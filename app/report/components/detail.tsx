/** The panel about the chosen edge or variable. */
import type { ComponentChildren, VNode } from 'preact';
import { describeMark } from '#src/graph/ancestral/named.ts';
import { BASIS_WORDS, confidenceInWords, strengthInWords } from '#src/graph/plain-words.ts';
import { quantileOfSorted } from '#src/numeric/statistics.ts';
import { figure } from '#src/wording.ts';
import { edgeTitle, FACTS, factsOf, lagInWords, signOf, VERDICTS } from '../facts.ts';
import type { Findings } from '../findings.ts';
import type { SampledColumn } from '../plot-data.ts';
import { identityOf, type Scene, type SceneEdge, type Verdict } from '../scene.ts';
import { Relation } from './relation.tsx';
import type { Choice } from './view.ts';
import { Button, percent, Terms } from './widgets.tsx';

interface EdgeProps {
  readonly scene: Scene;
  readonly columns: Findings['columns'];
  readonly edge: SceneEdge;
  /** What can be done to it. */
  readonly children?: ComponentChildren;
}

export function EdgeDetail({ scene, columns, edge, children }: EdgeProps): VNode {
  const { names } = scene;
  const entries = factsOf([edge]).map((fact) => ({
    term: FACTS[fact].title,
    text: `${figure(edge[fact])}: ${FACTS[fact].meaning}`,
  }));
  if (edge.ways) {
    const [forward, backward, open] = edge.ways.map(percent);
    entries.push({ term: 'Runs', text: `${forward} this way, ${backward} the other way, ${open} undirected` });
  }
  return (
    <>
      <h2>{edgeTitle(edge, names)}</h2>
      {edge.verdict && <p class={`verdict ${edge.verdict}`}>{verdictOn(edge, edge.verdict, names)}</p>}
      <p>{sizeInWords(edge, names, columns)}</p>
      {edge.verdict !== 'missing' && <p>{directionInWords(edge, names)}</p>}
      {children}
      <Relation scene={scene} columns={columns} edge={edge} />
      {entries.length > 0 && (
        <details open={edge.strength === undefined}>
          <summary>Figures</summary>
          <Terms entries={entries} />
        </details>
      )}
    </>
  );
}

function sizeInWords(edge: SceneEdge, names: readonly string[], columns: Findings['columns']): string {
  const [from, to] = [names[edge.from], names[edge.to]];
  const sign = signOf(edge);
  const size = edge.strength === undefined ? '' : `A ${strengthInWords(edge)} link. `;
  // The sign of a column of two labels is that of its second one.
  const [fromLabels, toLabels] = [columns[edge.from]?.labels, columns[edge.to]?.labels];
  const high = fromLabels?.length === 2 ? fromLabels[1] : 'higher';
  const follows =
    toLabels?.length === 2
      ? `is ${Number(sign) > 0 ? 'more' : 'less'} often ${toLabels[1]}`
      : `tends to be ${Number(sign) > 0 ? 'higher' : 'lower'}`;
  if (sign)
    return `${size}Other things equal, where ${from} is ${high}, ${to} ${follows}${edge.lag ? ` ${lagInWords(edge.lag)}` : ''}.`;
  return sign === 0 ? `${size}${to} varies with ${from}, but does not simply rise or fall.` : size;
}

function directionInWords(edge: SceneEdge, names: readonly string[]): string {
  const { directed, mark, basis, confidence } = edge;
  const [from, to] = [names[edge.from], names[edge.to]];
  if (mark) return `${describeMark(mark, from, to)}.`;
  if (!directed) {
    const lean =
      Math.round(100 * (confidence ?? 0.5)) > 50
        ? ` They lean to ${from} → ${to}, at ${percent(Number(confidence))}.`
        : '';
    return `The data do not settle which way this edge points.${lean}`;
  }
  const sureness =
    basis === 'knowledge' || confidence !== undefined ? `The direction is ${confidenceInWords(edge)}. ` : '';
  return `${sureness}${basis ? BASIS_WORDS[basis].meaning : ''}`;
}

function verdictOn({ from, to, trueCause }: SceneEdge, verdict: Verdict, names: readonly string[]): string {
  if (verdict !== 'undirected' || trueCause === undefined) return VERDICTS[verdict].meaning;
  return `The truth has ${names[trueCause]} → ${names[trueCause === from ? to : from]}.`;
}

interface NodeProps {
  readonly scene: Scene;
  readonly column: SampledColumn | null;
  readonly node: number;
  readonly children: ComponentChildren;
  onChoose(choice: Choice): void;
}

export function NodeDetail({ scene: { names, edges }, column, node, children, onChoose }: NodeProps): VNode {
  const own = edges.filter(({ from, to }) => from === node || to === node);
  const roleOf = ({ verdict, directed, to }: SceneEdge): string => {
    if (verdict === 'missing') return 'Joined only in the truth';
    return directed ? (to === node ? 'Causes' : 'Effects') : 'Joined, direction not settled';
  };
  const lists = [...new Set(own.map(roleOf))].sort().map((role) => (
    <div key={role}>
      <h3>{role}</h3>
      <ul class="links">
        {own
          .filter((edge) => roleOf(edge) === role)
          .map((edge) => (
            <li key={identityOf(edge, names)}>
              <Button onClick={() => onChoose({ edge: identityOf(edge, names) })}>
                {names[edge.from === node ? edge.to : edge.from]}
                {edge.lag && `, lag ${edge.lag}`}
              </Button>
            </li>
          ))}
      </ul>
    </div>
  ));
  return (
    <>
      <h2>{names[node]}</h2>
      {column && <p class="note">{describeValues(column)}</p>}
      {own.length > 0 ? lists : <p>It has no edges.</p>}
      <div class="actions">{children}</div>
    </>
  );
}

function describeValues({ values, labels }: SampledColumn): string {
  const present = values.filter((value) => value !== null).sort((a, b) => a - b);
  if (present.length === 0) return '';
  const shareOf = (level: number): string =>
    percent(present.filter((value) => value === level).length / present.length);
  if (labels) return labels.map((label, level) => `${label}: ${shareOf(level)}`).join(', ');
  const [low, middle, high] = [0.05, 0.5, 0.95].map((share) => figure(quantileOfSorted(present, share)));
  return `Median ${middle}; nine rows in ten lie from ${low} to ${high}.`;
}
