/** Turns the progress of each stage into the progress of the whole run, with an estimate of the time left. */

export interface Progress {
  /** What is being done: `training`, `pruning`. */
  readonly stage: string;
  /** Of this stage. */
  readonly done: number;
  readonly total: number;
  /** Such as the current loss. */
  readonly note?: string;
}

/** What `onProgress` hears. */
export interface RunProgress extends Progress {
  /** Of the whole run, from 0 to 1. It never falls. */
  readonly share: number;
  /** Since the run began. */
  readonly seconds: number;
  /** A rough estimate, absent until there is something to go by. */
  readonly secondsLeft?: number;
}

/** A stretch of the bar, which runs from 0 to 1. */
export type Span = readonly [from: number, to: number];

/** A stage's progress on its way up through the parts that hold it. */
export interface StageProgress extends Progress {
  /** The stretch that belongs to the stage's part. By default, all. */
  readonly span?: Span;
  /** What is under way but not in `done`, in the same units. */
  readonly underWay?: number;
}

/** A stage takes this much of what is left of its part, since other stages may follow it there. */
const STAGE_ROOM = 0.9;
/** A stage's pace is not trusted before it has done this much, nor the run's before it has lasted this long. */
const LEAST_FRACTION = 0.02;
const LEAST_SECONDS = 1;

interface Stage {
  readonly name: string;
  readonly span: Span;
  /** Where on the bar it began. */
  readonly from: number;
  /** When it was first heard of, and how far it had got by then. */
  readonly firstSeconds: number;
  readonly firstFraction: number;
  fraction: number;
}

/** `update` as seen from outside the part that has the stretch `[from, to]`. */
export function withinSpan(update: StageProgress, [from, to]: Span): StageProgress {
  const [start, end] = update.span ?? [0, 1];
  return { ...update, span: [from + start * (to - from), from + end * (to - from)] };
}

/** Gives the function that takes a run's updates, one after another. `clock` is in milliseconds. */
export function trackProgress(clock = () => performance.now()): (update: StageProgress) => RunProgress {
  const started = clock();
  let share = 0;
  let stage: Stage | undefined;
  let expectedEnd: number | undefined;
  return ({ span = [0, 1], underWay = 0, ...update }) => {
    const seconds = (clock() - started) / 1000;
    const fraction = Math.min(1, Math.max(0, (update.done + underWay) / update.total || 0));
    if (stage?.name !== update.stage || String(stage.span) !== String(span) || fraction < stage.fraction) {
      const from = Math.max(share, span[0]);
      stage = { name: update.stage, span, from, firstSeconds: seconds, firstFraction: fraction, fraction };
    }
    stage.fraction = fraction;
    share = Math.max(share, stage.from + STAGE_ROOM * fraction * (span[1] - stage.from));
    expectedEnd = endOfRun(stage, seconds) ?? expectedEnd;
    const isKnown = seconds >= LEAST_SECONDS && expectedEnd !== undefined && expectedEnd > seconds;
    return { ...update, share, seconds, ...(isKnown && { secondsLeft: Number(expectedEnd) - seconds }) };
  };
}

/** The stage ends at its own pace. The parts after it go at the pace of the whole run up to then. */
function endOfRun({ span, fraction, firstFraction, firstSeconds }: Stage, seconds: number): number | undefined {
  const gained = fraction - firstFraction;
  if (gained < LEAST_FRACTION || span[1] <= 0) return undefined;
  return (seconds + ((seconds - firstSeconds) * (1 - fraction)) / gained) / span[1];
}
