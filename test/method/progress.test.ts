import fc from 'fast-check';
import { expect, it } from 'vitest';
import { progressLine } from '#app/cli/progress-bar.ts';
import { withRun } from '#app/pipeline/run.ts';
import { createContext } from '#src/method/context.ts';
import { trackProgress } from '#src/method/progress.ts';
import { defineTask } from '#src/parallel/task.ts';

/** A context whose clock is `clock.seconds`. */
function followed() {
  const clock = { seconds: 0 };
  const heard = [];
  const track = trackProgress(() => 1000 * clock.seconds);
  return { clock, heard, context: createContext({ onProgress: (update) => heard.push(track(update)) }) };
}

it('never moves the bar back or past its end, whatever the stages say', () => {
  const place = fc.double({ min: 0, max: 1, noNaN: true });
  const update = fc.record({
    stage: fc.constantFrom('a', 'b'),
    done: fc.double(),
    total: fc.double(),
    ends: fc.tuple(place, place),
  });
  fc.assert(
    fc.property(fc.array(update), (updates) => {
      const { heard, context } = followed();
      for (const { ends, ...progress } of updates)
        context.part(Math.min(...ends), Math.max(...ends)).progress(progress);
      for (const [k, { share }] of heard.entries()) {
        expect(share).toBeGreaterThanOrEqual(heard[k - 1]?.share ?? 0);
        expect(share).toBeLessThanOrEqual(1);
      }
    }),
    { seed: 1 },
  );
});

it('places a stage in its part of a part, and keeps its own figures', () => {
  const { heard, context } = followed();
  context.part(0.5, 1).part(0.5, 1).progress({ stage: 'pruning', done: 0, total: 7, note: 'x' });
  expect(heard).toEqual([{ stage: 'pruning', done: 0, total: 7, note: 'x', share: 0.75, seconds: 0 }]);
});

it('keeps the bar moving through stages that claim no part', () => {
  const { heard, context } = followed();
  for (const stage of ['a', 'b', 'b']) for (const done of [1, 2]) context.progress({ stage, done, total: 2 });
  expect(new Set(heard.map(({ share }) => share)).size).toBe(6);
});

it('leaves the random stream as it was', async () => {
  const draw = defineTask('test/draw', () => (_input, context) => context.random.next());
  const draws = async (first, second) => [first.random.next(), await second.map(draw, {}, [0], { seconds: 0 })];
  const [whole, divided] = [createContext(), createContext()];
  expect(await draws(divided.part(0, 0.5), divided.part(0.5, 1))).toEqual(await draws(whole, whole));
});

it('estimates the time left by the pace of the stage, though the part before it took no time', () => {
  const { clock, heard, context } = followed();
  context.part(0.5, 1).progress({ stage: 'pruning', done: 0, total: 10 });
  clock.seconds = 6;
  context.part(0.5, 1).progress({ stage: 'pruning', done: 2, total: 10 });
  expect(heard[0].secondsLeft).toBeUndefined();
  expect(heard[1].secondsLeft).toBeCloseTo(24);
});

it('counts the parts that are still to come', () => {
  const { clock, heard, context } = followed();
  context.part(0, 0.25).progress({ stage: 'ordering', done: 0, total: 2 });
  clock.seconds = 5;
  context.part(0, 0.25).progress({ stage: 'ordering', done: 1, total: 2 });
  expect(heard[1].secondsLeft).toBeCloseTo(35);
});

it('moves within a long input, and ends a run at 1', async () => {
  const slow = defineTask('test/slow', () => async (_input, context) => {
    await new Promise((resolve) => setTimeout(resolve, 120));
    context.progress({ stage: 'inner', done: 1, total: 2 });
  });
  const heard = [];
  await withRun({ threads: 1, onProgress: (update) => heard.push(update) }, ({ context }) =>
    context.map(slow, {}, [0], { seconds: 0, stage: 'outer' }),
  );
  expect(heard.map(({ stage, done }) => `${stage} ${done}`)).toEqual(['outer 0', 'outer 0', 'outer 1', 'outer 1']);
  expect(heard[1].share).toBeGreaterThan(0.3);
  expect(heard.at(-1)).toMatchObject({ share: 1, secondsLeft: 0 });
});

it('draws the time elapsed and the time left, which run on between updates', () => {
  const progress = { stage: 'pruning', done: 1, total: 2, share: 0.5, seconds: 61, secondsLeft: 44 };
  expect(progressLine(progress)).toBe('██████████░░░░░░░░░░ 50%  1:01, about 0:45 left  pruning');
  expect(progressLine(progress, 3600)).toBe('██████████░░░░░░░░░░ 50%  1:01:01  pruning');
});
