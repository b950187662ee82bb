/** How the loss fell in training. */
import { mean } from '#src/numeric/statistics.ts';

export interface LossPoint {
  /** How many steps each network had taken. */
  readonly step: number;
  /** On the training rows, since the point before. */
  readonly loss: number;
  /** On rows that were kept out of training, where they were checked. */
  readonly heldOut?: number;
}

export const STEPS_PER_POINT = 25;

/** Gathers the losses of single steps into a curve. Each check of the held-out rows also ends a point. */
export function curveRecorder(): { onStep(loss: number, heldOut?: number): void; finish(): LossPoint[] } {
  const curve: LossPoint[] = [];
  let losses: number[] = [];
  const endPoint = (heldOut?: number): void => {
    const step = (curve.at(-1)?.step ?? 0) + losses.length;
    if (losses.length > 0) curve.push({ step, loss: mean(losses), ...(heldOut !== undefined && { heldOut }) });
    losses = [];
  };
  return {
    onStep(loss, heldOut) {
      losses.push(loss);
      if (heldOut !== undefined || losses.length === STEPS_PER_POINT) endPoint(heldOut);
    },
    finish() {
      endPoint();
      return curve;
    },
  };
}

/** The mean curve of networks that were trained side by side. One that stopped early counts with its last point. */
export function averageCurves(curves: readonly (readonly LossPoint[])[]): LossPoint[] {
  const longest = curves.reduce((best, curve) => (curve.length > best.length ? curve : best));
  return longest.map(({ step, heldOut }, place) => {
    const points = curves.map((curve) => curve[Math.min(place, curve.length - 1)]);
    return {
      step,
      loss: mean(points.map(({ loss }) => loss)),
      ...(heldOut !== undefined && { heldOut: mean(points.flatMap((point) => point.heldOut ?? [])) }),
    };
  });
}

/** A further round's curve, joined to the end of those before it. */
export function continueCurve(before: readonly LossPoint[], round: readonly LossPoint[]): LossPoint[] {
  const done = before.at(-1)?.step ?? 0;
  return [...before, ...round.map((point) => ({ ...point, step: done + point.step }))];
}
