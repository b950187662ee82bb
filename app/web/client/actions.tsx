/** What the user can say about the chosen edge or variable. */
import type { ComponentChildren, VNode } from 'preact';
import { Button, Select } from '../../report/components/widgets.tsx';
import type { SceneEdge } from '../../report/scene.ts';
import { type Arrow, goesAgainstTiers, moved, stating } from '../choices.ts';
import { leavingOut } from './columns-panel.tsx';
import type { Query } from './effect-panel.tsx';
import type { Study } from './use-study.ts';

export function RequireButton({
  study,
  arrow,
  children,
}: {
  study: Study;
  arrow: Arrow;
  children?: ComponentChildren;
}): VNode {
  const isBarred = goesAgainstTiers(study.choices, arrow);
  return (
    <Button
      disabled={isBarred}
      title={isBarred ? 'Your tiers rule this out' : `Assume that ${arrow[0]} causes ${arrow[1]}`}
      onClick={() => study.change(stating(study.choices, arrow, 'required'))}
    >
      {children ?? arrow.join(' → ')}
    </Button>
  );
}

export function EdgeActions(props: {
  study: Study;
  edge: SceneEdge;
  names: readonly string[];
  onAsk(query: Query): void;
}): VNode | null {
  const { study, edge, names } = props;
  if (edge.lag) return null;
  const { choices, change } = study;
  const [from, to] = [names[edge.from], names[edge.to]];
  const stated = (arrows: readonly Arrow[]): Arrow | undefined =>
    arrows.find((arrow) => arrow.includes(from) && arrow.includes(to));
  const required = stated(choices.required);
  const isForbidden = choices.forbidden.filter((arrow) => stated([arrow])).length > 1;
  const withdraw = <Button onClick={() => change(stating(choices, [from, to], 'nothing'))}>Take that back</Button>;
  return (
    <div class="say">
      <h3>
        {required
          ? `You required ${required.join(' → ')}`
          : isForbidden
            ? 'You forbade this edge'
            : 'Do you know better?'}
      </h3>
      <div class="actions">
        {(required || isForbidden) && withdraw}
        {!required && (
          <RequireButton study={study} arrow={[from, to]}>
            {edge.directed ? 'Require' : undefined}
          </RequireButton>
        )}
        <RequireButton study={study} arrow={required ? [required[1], required[0]] : [to, from]}>
          {edge.directed || required ? 'Flip' : undefined}
        </RequireButton>
        {!isForbidden && (
          <Button
            title="Assume that neither acts directly on the other"
            onClick={() => change(stating(choices, [from, to], 'forbidden'))}
          >
            Forbid
          </Button>
        )}
        {study.result && !study.result.graph.lagged && (
          <Button class="remedy" onClick={() => props.onAsk({ of: from, on: to })}>
            How large is the effect?
          </Button>
        )}
      </div>
    </div>
  );
}

export function NodeActions({ study, name, names }: { study: Study; name: string; names: readonly string[] }): VNode {
  const { choices, change } = study;
  const lastLevel = choices.earlier.length + choices.later.length;
  const causes = names.filter((other) => other !== name && !goesAgainstTiers(choices, [other, name]));
  return (
    <div class="say">
      <h3>Do you know better?</h3>
      <div class="actions">
        <Button
          title="No other variable causes it"
          onClick={() => change(moved(choices, name, choices.earlier.length > 0 ? 0 : -0.5))}
        >
          Comes first
        </Button>
        <Button
          title="It causes no other variable"
          onClick={() => change(moved(choices, name, lastLevel + (choices.later.length > 0 ? 0 : 0.5)))}
        >
          Comes last
        </Button>
        <Button onClick={() => change(leavingOut(choices, name))}>Leave out</Button>
        <Select
          aria-label="Require a cause"
          value=""
          options={[['', 'Require a cause…'], ...causes.map((cause) => [cause, cause] as const)]}
          onChange={(cause) => change(stating(choices, [cause, name], 'required'))}
        />
      </div>
    </div>
  );
}
