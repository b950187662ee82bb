/** Every edge, in a table that sorts. On a phone each row becomes a card. */
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { BASIS_WORDS, confidenceInWords, signInWords, strengthInWords } from '#src/graph/plain-words.ts';
import { count, figure } from '#src/wording.ts';
import { FACTS, type Fact, factsOf, importanceOf, symbolOf, VERDICTS } from '../facts.ts';
import { identityOf, type Scene, type SceneEdge } from '../scene.ts';
import { Section } from './sections.tsx';
import type { Choice } from './view.ts';
import { Button, Check, moveAmongSiblings, percent } from './widgets.tsx';

interface Props {
  readonly scene: Scene;
  readonly choice?: Choice;
  /** Without a script to ask for more, everything is shown. */
  readonly isStill: boolean;
  onChoose(choice: Choice): void;
}

interface TableColumn {
  readonly title: string;
  readonly kind: 'name' | 'word' | 'number';
  /** Empty where the edge has nothing to say. */
  text(edge: SceneEdge): string;
  /** What it sorts by, largest first. By default, the text from A. */
  rank?(edge: SceneEdge): number | undefined;
}

const FIRST_ROWS = 60;
const NATS =
  'A nat is a factor of 2.7 in how well the data are explained: under 5 is weak, and over 20 is hardly chance. Evidence grows with the rows, and is not the size of an effect.';

export function EdgeTable({ scene, choice, isStill, onChoose }: Props): VNode {
  const { names, edges } = scene;
  const [sorting, setSorting] = useState<{ title: string; isReversed: boolean }>();
  const [showsFigures, setShowsFigures] = useState(isStill);
  const [showsAll, setShowsAll] = useState(isStill);
  const facts = factsOf(edges);
  const hasWords = facts.includes('strength');
  const shownFacts = facts.filter((fact) => showsFigures || !hasWords || fact === 'strength' || fact === 'stability');
  const columns = columnsOf(scene, shownFacts);
  const sorter = columns.find(({ title }) => title === sorting?.title);
  const sorted = useMemo(() => (sorter ? sortBy(edges, sorter, sorting?.isReversed) : edges), [edges, sorting]);
  if (edges.length === 0)
    return <Section id="edges" heading="Edges" note="No variable was found to depend on another." />;

  const rows = showsAll ? sorted : sorted.slice(0, FIRST_ROWS);
  const isChosen = (edge: SceneEdge): boolean => identityOf(edge, names) === choice?.edge;
  const tabStop = rows.find(isChosen) ?? rows[0];
  const order = (column: TableColumn) => (Boolean(column.rank) === sorting?.isReversed ? 'ascending' : 'descending');
  const meanings = shownFacts.map((fact) => `${FACTS[fact].title}: ${FACTS[fact].meaning}.`);
  return (
    <Section id="edges" heading="Edges" note={[...meanings, shownFacts.includes('evidence') ? NATS : ''].join(' ')}>
      <div class="scroller">
        <table>
          <thead>
            <tr>
              {columns.map((column) => (
                <th
                  key={column.title}
                  scope="col"
                  class={column.kind}
                  aria-sort={column === sorter ? order(column) : undefined}
                >
                  <Button
                    class="sort"
                    onClick={() =>
                      setSorting({ title: column.title, isReversed: column === sorter && !sorting?.isReversed })
                    }
                  >
                    {column.title}
                  </Button>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((edge) => (
              <tr
                key={identityOf(edge, names)}
                class={isChosen(edge) ? 'near' : undefined}
                tabindex={edge === tabStop ? 0 : -1}
                onClick={() => onChoose({ edge: identityOf(edge, names) })}
                onKeyDown={moveAmongSiblings}
              >
                {columns.map(({ title, kind, text }) => (
                  <td key={title} class={kind} data-title={title}>
                    {text(edge)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <div class="actions scripted">
        {rows.length < edges.length && (
          <Button onClick={() => setShowsAll(true)}>List all {count(edges.length, 'edge')}</Button>
        )}
        {hasWords && (
          <Check checked={showsFigures} onChange={setShowsFigures}>
            Show the technical figures
          </Check>
        )}
      </div>
    </Section>
  );
}

function columnsOf({ names, edges }: Scene, facts: readonly Fact[]): TableColumn[] {
  const figureColumn = (fact: Fact): TableColumn => ({
    title: FACTS[fact].title,
    kind: 'number',
    text: (edge) =>
      fact === 'strength' && edge.strength !== undefined
        ? `${strengthInWords(edge)}, ${percent(edge.strength)}`
        : figure(edge[fact]),
    rank: (edge) => importanceOf(edge, fact),
  });
  const hasDirections = edges.some(({ confidence, basis }) => confidence !== undefined || basis === 'knowledge');
  const columns: TableColumn[] = [
    { title: 'From', kind: 'name', text: (edge) => names[edge.from] },
    { title: 'Edge', kind: 'name', text: symbolOf },
    { title: 'To', kind: 'name', text: (edge) => names[edge.to] },
    { title: 'Lag', kind: 'number', text: (edge) => figure(edge.lag), rank: (edge) => edge.lag },
    { title: 'Sign', kind: 'word', text: signInWords },
    ...facts.slice(0, 1).map(figureColumn),
    {
      title: 'Direction',
      kind: 'word',
      text: (edge) => (hasDirections && !edge.mark && edge.verdict !== 'missing' ? confidenceInWords(edge) : ''),
      rank: (edge) => edge.confidence,
    },
    {
      title: 'Rests on',
      kind: 'word',
      text: ({ basis, directed }) => (basis && directed ? BASIS_WORDS[basis].short : ''),
    },
    ...facts.slice(1).map(figureColumn),
    {
      title: 'Truth',
      kind: 'word',
      text: ({ verdict }) => (verdict ? `${VERDICTS[verdict].mark || '✓'} ${VERDICTS[verdict].title}` : ''),
    },
  ];
  return columns.filter(({ text }) => edges.some((edge) => text(edge) !== ''));
}

/** Empty cells stay last. */
function sortBy(edges: readonly SceneEdge[], { text, rank }: TableColumn, isReversed = false): SceneEdge[] {
  const collator = new Intl.Collator(undefined, { numeric: true });
  return [...edges].sort((a, b) => {
    const emptiness = Number(text(a) === '') - Number(text(b) === '');
    const order = rank ? (rank(b) ?? 0) - (rank(a) ?? 0) : collator.compare(text(a), text(b));
    return emptiness || (isReversed ? -order : order);
  });
}
