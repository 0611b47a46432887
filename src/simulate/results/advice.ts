import type { Note } from '../../options/errors.js';
import { samplingNotes } from './importance.js';
import { type Results, revisionNote } from './results.js';
import { isThresholds, type ThresholdResults } from './thresholds.js';

/** What to know before using a run's counts. */
export function runNotes(results: Results | ThresholdResults): Note[] {
  if (isThresholds(results)) {
    return results.thresholds.some(({ esn0 }) => esn0 === null)
      ? [
          'where there is no Es/N0, the error rate did not cross the target: it has a floor, or a limit stopped the points too soon',
        ]
      : [];
  }
  const failures = results.points.reduce((sum, point) => sum + point.qpFailures, 0);
  return [
    revisionNote(results) ?? [],
    failures > 0 ? `${failures} QP solves failed and used the box window instead` : [],
    samplingNotes(results),
  ].flat();
}
