/** The picture in a page, where edges and variables can be chosen, and its key. */
import type { VNode } from 'preact';
import type { Drawing, DrawnEdge } from '../picture/drawing.ts';
import { type Behaviour, describePicture, FONT, GraphShapes } from '../picture/graph.tsx';
import { keyOf, SAMPLE, Sample } from '../picture/key.tsx';
import { identityOf } from '../scene.ts';
import type { Choice } from './view.ts';
import { moveAmongSiblings } from './widgets.tsx';

interface Props {
  readonly drawing: Drawing;
  readonly scale: number;
  readonly choice?: Choice;
  onChoose(choice: Choice | undefined): void;
}

export function LivePicture({ drawing, scale, choice, onChoose }: Props): VNode {
  const { scene, lines, nodes, bounds } = drawing;
  const { names } = scene;
  const chosenLine = lines.find(({ edges }) => edges.some((edge) => identityOf(edge, names) === choice?.edge));
  const chosenNode = nodes.find(({ node }) => names[node] === choice?.node)?.node;
  const endsOf = ({ edges: [{ from, to }] }: DrawnEdge): number[] => [from, to];
  const nearLines = new Set(lines.filter((line) => line === chosenLine || endsOf(line).includes(chosenNode ?? -1)));
  const nearNodes = new Set([...nearLines].flatMap(endsOf));
  const behaviour = (made: Choice, isChosen: boolean, isNear: boolean, isTabStop: boolean): Behaviour => ({
    class: isChosen ? 'near chosen' : isNear ? 'near' : '',
    role: 'button',
    tabindex: isTabStop ? 0 : -1,
    onClick: () => onChoose(made),
    onKeyDown: moveAmongSiblings,
  });
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents: Escape clears the choice too
    // biome-ignore lint/a11y/useSemanticElements: an SVG cannot be a fieldset
    <svg
      id="picture"
      class={chosenLine || chosenNode !== undefined ? 'focused' : undefined}
      role="group"
      aria-label={describePicture(drawing)}
      width={Math.floor(bounds.width * scale)}
      height={Math.floor(bounds.height * scale)}
      viewBox={`${bounds.left} ${bounds.top} ${bounds.width} ${bounds.height}`}
      onClick={({ target, currentTarget }) => target === currentTarget && onChoose(undefined)}
      {...FONT}
    >
      <GraphShapes
        drawing={drawing}
        behaviours={{
          edge: (line) =>
            behaviour(
              { edge: identityOf(line.edges[0], names) },
              line === chosenLine,
              nearLines.has(line),
              line === (chosenLine ?? lines[0]),
            ),
          node: (node) =>
            behaviour(
              { node: names[node] },
              node === chosenNode,
              nearNodes.has(node),
              node === (chosenNode ?? nodes[0].node),
            ),
        }}
      />
    </svg>
  );
}

export function Key({ drawing }: { drawing?: Drawing }): VNode {
  return (
    <ul class="key" aria-label="Key">
      {drawing &&
        keyOf(drawing).map(({ look, text }) => (
          <li key={text}>
            <svg {...SAMPLE} {...FONT} aria-hidden="true">
              <Sample look={look} />
            </svg>
            {text}
          </li>
        ))}
    </ul>
  );
}
