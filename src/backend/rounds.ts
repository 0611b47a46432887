import { DECODERS, tracksNoise, type DecoderSettings } from './decoders.js';

/** One attempt at a frame. The check follows it, and only frames that fail get the next. */
export interface Round {
  /** What the noise is estimated from first: nothing, the samples alone, SCAN's R₀, or the last decision. */
  estimateFrom: 'nothing' | 'samples' | 'extrinsic' | 'decision';
  pass: 'sc' | 'first-scan' | 'scan' | 'list';
}

/** A decoder as the rounds that it is made of. Both back ends run this. */
export function decoderRounds({ name, iterations, earlyStop }: DecoderSettings, crc: string): Round[] {
  const { walk, estimator } = DECODERS[name];
  const atStart = estimator === 'hmm' ? 'samples' : 'nothing';
  if (walk === 'sc') return [{ estimateFrom: atStart, pass: 'sc' }];
  if (walk === 'scan') {
    const later: Round = { estimateFrom: tracksNoise(name) ? 'extrinsic' : 'nothing', pass: 'scan' };
    return [{ estimateFrom: atStart, pass: 'first-scan' }, ...Array<Round>(iterations - 1).fill(later)];
  }
  if (crc === 'none' || !earlyStop) return [{ estimateFrom: atStart, pass: 'list' }];
  const rounds: Round[] = [
    { estimateFrom: atStart, pass: 'sc' },
    { estimateFrom: 'nothing', pass: 'list' },
  ];
  if (estimator === 'hmm') rounds.push({ estimateFrom: 'decision', pass: 'list' });
  return rounds;
}

/** What the reported noise track is estimated from, once a frame is finished. */
export function trackSource({ name }: DecoderSettings): Round['estimateFrom'] {
  return DECODERS[name].walk === 'scan' ? 'extrinsic' : 'decision';
}
