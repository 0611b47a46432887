import { checkedBits } from '../../code/codeword-checks.js';
import { informationSetOfMask } from '../../design/design-code.js';
import { codeWith } from '../../design/resolve-code.js';
import { say, type Note } from '../../options/errors.js';
import type { ExperimentOptions } from '../config/experiment.js';
import type { Results } from './results.js';
import { pointTitle } from './revisions.js';

// Where a run measures something else than its user most likely wants.

const NOTICEABLE_SHARE = 0.15;

export function decoderNotes({ nr, code, decoder }: Omit<ExperimentOptions, 'k'>): Note[] {
  if (!(nr ?? code?.nr) || decoder !== undefined) return [];
  return [
    say`5G's codes are made for a list, and this is the default decoder, w2scan: {decoder scl} loses far fewer frames`,
  ];
}

/** A list stops at the first of its shorter lists that passes the CRC. Each of those may pass with a wrong word. */
export function earlyStopNotes({ config, codes, points }: Results): Note[] {
  if (!config.earlyStop || config.crc === 'none' || codes.length === 0) return [];
  const bits = checkedBits(codeWith(config, informationSetOfMask(codes[0].informationMask)));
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
