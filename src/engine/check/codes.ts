import { stationaryChannel } from '../../link/channel.js';
import {
  checkDecoder,
  checkDrawing,
  CODE,
  FRAMES,
  TOLERANCE,
  type Check,
  type Pair,
  type Verdict,
} from './agreement.js';

async function checkConstruction({ gpu, cpu }: Pair): Promise<Verdict> {
  const job = { n: CODE.n, channel: stationaryChannel('awgn', 0.6), seed: 1, first: 0, stride: 1, frames: FRAMES };
  const [ours, theirs] = await Promise.all([gpu.sumBitErrors(job), cpu.sumBitErrors(job)]);
  const agreeing = theirs.filter((sum, bit) => Math.abs(ours[bit] - sum) <= TOLERANCE * sum + 1e-9).length;
  return { passed: agreeing === CODE.n, detail: `${agreeing} of ${CODE.n} bit channels agree` };
}

/** Two blocks, a filler bit at each end, and scrambling. */
const LONG_UCI = { nr: 'uci', k: 361, e: 1201, scramble: 1 } as const;
const PUNCTURED_DCI = { nr: 'dci', k: 39, e: 216, rnti: 0x4601 } as const;
/** It has parity-check bits. */
const SHORTENED_UCI = { nr: 'uci', k: 19, e: 54 } as const;
const REPEATED = { n: 128, k: 60, e: 300, scramble: 1, permutation: 1 } as const;

export const CODE_CHECKS: Check[] = [
  ['Monte Carlo construction', checkConstruction],
  ['5G encoder, two blocks', (pair) => checkDrawing(pair, { variance: 0.8 }, LONG_UCI)],
  ['5G, two blocks', (pair) => checkDecoder(pair, { decoder: 'sc' }, { variance: 0.9 }, LONG_UCI)],
  ['5G, punctured', (pair) => checkDecoder(pair, { decoder: 'hmm-scl' }, { variance: 1.1 }, PUNCTURED_DCI)],
  ['5G, shortened', (pair) => checkDecoder(pair, { decoder: 'scl' }, { variance: 0.6 }, SHORTENED_UCI)],
  ['repetition, soft outputs', (pair) => checkDecoder(pair, { decoder: 'swscan' }, { variance: 1.3 }, REPEATED)],
];
