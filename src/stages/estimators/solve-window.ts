import type { FrameView } from '../../engine/frame-view.js';
import { Outcome } from '../../engine/regions.js';
import { MAX_BOXES } from '../../estimate/box-mix.js';
import { WindowEstimator } from '../../estimate/window-estimator.js';

/** A mix of boxes, in words: their number, their half widths and their weights. */
export const Mix = { count: 0, boxes: 1, weights: 1 + MAX_BOXES, words: 1 + 2 * MAX_BOXES } as const;

/** Frame after frame has the same settings. */
let last: WindowEstimator | undefined;

/** The host's part of a window estimate: from ẑ² and r(d) to noise levels, through W²SCAN's QP if it is weighted. */
export function solveWindow(frame: FrameView, { symbols, isWeighted, alpha }: Record<string, number>): void {
  const { floats, words, stride } = frame;
  const wanted = isWeighted ? alpha : null;
  if (last?.n !== symbols || last.alpha !== wanted) last = new WindowEstimator(symbols, wanted);
  if (!last.estimate(floats, frame.at('zSquared'), frame.at('correlation'), stride, frame.at('noise')))
    words[frame.at('outcome', Outcome.qpFailures)]++;
  words[frame.at('halfWindow')] = last.halfWindow;
  if (frame.has('mix')) {
    const { count, boxes, weights } = last.mix;
    words[frame.at('mix', Mix.count)] = count;
    for (let i = 0; i < count; i++) {
      words[frame.at('mix', Mix.boxes + i)] = boxes[i];
      floats[frame.at('mix', Mix.weights + i)] = weights[i];
    }
  }
}
