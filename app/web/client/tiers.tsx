/** Variables in tiers, the earliest at the top. One is dragged, or chosen and then placed, which needs no mouse. */
import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { Button, Check, useWindowEvent } from '../../report/components/widgets.tsx';
import { levelOf, moved } from '../choices.ts';
import type { Study } from './use-study.ts';

/** A press that moves less than this is a click. */
const DRAG_PIXELS = 5;

export function Tiers({ study: { choices, change }, names }: { study: Study; names: readonly string[] }): VNode {
  const [held, hold] = useState<string>();
  const [over, setOver] = useState<number>();
  const board = useRef<HTMLDivElement>(null);
  const wasDragged = useRef(false);
  useWindowEvent('keydown', ({ key }) => key === 'Escape' && hold(undefined));
  const { earlier, later, restIsFree } = choices;
  const levels = [...earlier, names.filter((name) => levelOf(choices, name) === earlier.length), ...later];
  const place = (name: string, level: number): void => {
    hold(undefined);
    if (level !== levelOf(choices, name)) change(moved(choices, name, level));
    const chips = (): HTMLElement[] => [...(board.current?.querySelectorAll<HTMLElement>('.chip') ?? [])];
    requestAnimationFrame(() =>
      chips()
        .find((chip) => chip.textContent === name)
        ?.focus({ preventScroll: true }),
    );
  };

  const drag = (start: PointerEvent, name: string): void => {
    const chip = start.currentTarget as HTMLElement;
    const ended = new AbortController();
    const levelAt = ({ x, y }: PointerEvent): number | undefined => {
      const zone = document.elementsFromPoint(x, y).find((element) => element.hasAttribute('data-level'));
      return zone && Number(zone.getAttribute('data-level'));
    };
    const move = (event: PointerEvent): void => {
      const [dx, dy] = [event.x - start.x, event.y - start.y];
      if (!wasDragged.current && Math.hypot(dx, dy) < DRAG_PIXELS) return;
      wasDragged.current = true;
      chip.style.transform = `translate(${dx}px, ${dy}px)`;
      hold(name);
      setOver(levelAt(event));
    };
    const end = (event: PointerEvent): void => {
      ended.abort();
      chip.style.transform = '';
      setOver(undefined);
      if (!wasDragged.current) return;
      const level = event.type === 'pointerup' ? levelAt(event) : undefined;
      if (level === undefined) hold(undefined);
      else place(name, level);
      // The click that follows the release must still see that this was a drag.
      setTimeout(() => {
        wasDragged.current = false;
      });
    };
    addEventListener('pointermove', move, ended);
    for (const type of ['pointerup', 'pointercancel'] as const) addEventListener(type, end, ended);
  };

  const target = (level: number, text: string): VNode => (
    <Button class="target" disabled={held === undefined} onClick={() => held !== undefined && place(held, level)}>
      {text}
    </Button>
  );
  const gap = (level: number): VNode => {
    const end = level < 0 ? '↑ Before all of these' : level > levels.length - 1 ? '↓ After all of these' : '';
    return (
      <div key={level} data-level={level} class={`gap ${end ? 'end' : ''} ${over === level ? 'over' : ''}`}>
        {target(level, end || 'in between')}
      </div>
    );
  };
  const tier = (members: readonly string[], level: number): VNode => {
    const isRest = level === earlier.length;
    return (
      <div key={level} data-level={level} class={`tier ${isRest ? 'rest' : ''} ${over === level ? 'over' : ''}`}>
        {target(level, isRest ? (levels.length > 1 ? 'The others' : 'No order stated') : `Tier ${level + 1}`)}
        {members.map((name) => (
          <Button
            key={name}
            class="chip"
            aria-pressed={name === held}
            onPointerDown={(event: PointerEvent) => drag(event, name)}
            onClick={() => wasDragged.current || hold(name === held ? undefined : name)}
          >
            {name}
          </Button>
        ))}
      </div>
    );
  };
  return (
    <>
      <div id="tiers" ref={board} class={held === undefined ? undefined : 'holding'}>
        {[gap(-0.5), ...levels.flatMap((members, level) => [tier(members, level), gap(level + 0.5)])]}
      </div>
      {levels.length > 1 && (
        <Check checked={restIsFree} onChange={(isFree) => change({ ...choices, restIsFree: isFree })}>
          I do not know where the others belong
        </Check>
      )}
    </>
  );
}
