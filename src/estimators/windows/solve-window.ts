import type { FrameView } from '../../engine/plan/frame-view.js';
import { Outcome } from '../../engine/plan/regions.js';
import { BoxMix, MAX_BOXES } from './box-mix.js';
import { boxStatistics, Problem } from './box-statistics.js';
import { widestBox, WindowEstimator } from './window-estimator.js';

/** A mix of boxes, in words: their number, their half widths and their weights. */
export const Mix = { count: 0, boxes: 1, weights: 1 + MAX_BOXES, words: 1 + 2 * MAX_BOXES } as const;

/** Frame after frame has the same settings. */
let last: WindowEstimator | undefined;
const solver = new BoxMix();

function writeMix(frame: FrameView, { count, boxes, weights }: BoxMix): void {
  const { floats, words, stride } = frame;
  const at = frame.at('mix');
  words[at + Mix.count * stride] = count;
  for (let i = 0; i < count; i++) {
    words[at + (Mix.boxes + i) * stride] = boxes[i];
    floats[at + (Mix.weights + i) * stride] = weights[i];
  }
}

/** The CPU's window estimate: from ẑ² and r(d) to noise levels, through W²SCAN's QP if it is weighted. */
export function solveWindow(frame: FrameView, { symbols, isWeighted, alpha }: Record<string, number>): void {
  const { floats, words, stride } = frame;
  const wanted = isWeighted ? alpha : null;
  if (last?.n !== symbols || last.alpha !== wanted) last = new WindowEstimator(symbols, wanted);
  if (!last.estimate(floats, frame.at('zSquared'), frame.at('correlation'), stride, frame.at('noise')))
    words[frame.at('outcome', Outcome.qpFailures)]++;
  words[frame.at('halfWindow')] = last.halfWindow;
  if (frame.has('mix')) writeMix(frame, last.mix);
}

/** W²SCAN's QP alone, for a GPU that finds ṁ before it and applies the mix after. */
export function solveMix(frame: FrameView, { symbols, alpha }: Record<string, number>): void {
  const at = frame.at('problem');
  const halfWindow = frame.floats[at + Problem.halfWindow];
  const widest = widestBox(halfWindow, alpha, symbols);
  boxStatistics.load(frame.floats, at, symbols, widest);
  if (!solver.solve(boxStatistics, halfWindow, widest)) frame.words[frame.at('outcome', Outcome.qpFailures)]++;
  writeMix(frame, solver);
}
