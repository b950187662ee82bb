/** An effect in words, its curve, and the direction that it hangs on. */
import type { VNode } from 'preact';
import { useCallback } from 'preact/hooks';
import type { Effect } from '../../effects/types.ts';
import { directionChoices, effectNotes, effectSentence, outcomeInWords } from '../../output/effect-words.ts';
import { Plot } from '../../report/components/widgets.tsx';
import { RequireButton } from './actions.tsx';
import { Warnings } from './message.tsx';
import type { Study } from './use-study.ts';

export function EffectAnswer({ study, effect }: { study: Study; effect: Effect }): VNode {
  const [open] = effect.openDirections;
  const draw = useCallback(
    ({ curvePlot }: typeof import('../../report/components/plots.ts')) => curvePlot(effect, outcomeInWords(effect)),
    [effect],
  );
  const known = study.result?.graph.warnings ?? [];
  return (
    <div id="answer">
      <p class="sentence" role="status">
        {effectSentence(effect)}
      </p>
      {effect.curve.length > 0 && <Plot draw={draw} />}
      {open && <h3>It depends on this direction</h3>}
      {open &&
        directionChoices(effect, open).map(({ from, to, effect: size }) => (
          <div key={from} class="actions">
            <RequireButton study={study} arrow={[from, to]} />
            <small>gives {size}</small>
          </div>
        ))}
      <p class="note">{effectNotes(effect).join(' ')}</p>
      <Warnings warnings={effect.warnings.filter((warning) => !known.includes(warning))} />
    </div>
  );
}
