import { stationaryChannel } from '../../channel/channel.js';
import { CODE, FRAMES, TOLERANCE, type Check, type Pair, type Verdict } from './agreement.js';

async function checkConstruction({ gpu, cpu }: Pair): Promise<Verdict> {
  const job = { n: CODE.n, channel: stationaryChannel('awgn', 0.6), seed: 1, first: 0, stride: 1, frames: FRAMES };
  const [ours, theirs] = await Promise.all([gpu.sumBitErrors(job), cpu.sumBitErrors(job)]);
  const agreeing = theirs.filter((sum, bit) => Math.abs(ours[bit] - sum) <= TOLERANCE * sum + 1e-9).length;
  return { passed: agreeing === CODE.n, detail: `${agreeing} of ${CODE.n} bit channels agree` };
}

export const CODE_CHECKS: Check[] = [['Monte Carlo construction', checkConstruction]];
