import { checkedBits } from '../../code/message-layout.js';
import { type Note, say } from '../../options/errors.js';
import { samplingNotes } from './importance.js';
import { pointTitle, type Results, revisionNote } from './results.js';
import { isThresholds, type ThresholdResults } from './thresholds.js';

// Where a run measures something else than its user most likely wants.

const NOTICEABLE_SHARE = 0.15;

/** A list stops at the first of its shorter lists that passes the CRC. Each of those may pass with a wrong word. */
function earlyStopNotes({ config, points }: Results): Note[] {
  if (!config.earlyStop || config.crc === 'none') return [];
  const bits = checkedBits(config);
  const point = points.find(({ list = 1, frames, iterations, frameErrors, falsePositives }) => {
    // Each round that failed tried at least one wrong word.
    const early = Math.min(falsePositives, (iterations - frames) / (2 ** bits - 1));
    return list > 1 && falsePositives >= 3 && early >= NOTICEABLE_SHARE * frameErrors;
  });
  if (!point) return [];
  return [
    say`warning: ${pointTitle(point)} stops as soon as a shorter list passes the CRC, and ${bits} bits let enough wrong words pass to raise its error rate: {earlyStop false} runs the whole list on every frame`,
  ];
}

/** What to know before using a run's counts. */
export function runNotes(results: Results | ThresholdResults): Note[] {
  if (isThresholds(results)) {
    const uncrossed = results.thresholds.some(({ esn0 }) => esn0 === null)
      ? 'where there is no Es/N0, the error rate did not cross the target: it has a floor, or a limit stopped the points too soon'
      : [];
    return [uncrossed, results.runs.flatMap(earlyStopNotes).slice(0, 1)].flat();
  }
  const failures = results.points.reduce((sum, point) => sum + point.qpFailures, 0);
  return [
    revisionNote(results) ?? [],
    failures > 0 ? `${failures} QP solves failed and used the box window instead` : [],
    samplingNotes(results),
    earlyStopNotes(results),
  ].flat();
}
