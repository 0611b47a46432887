import { simulate } from '../simulate.js';
import { AWGN, BSC, checkDrawing, CODE, TOLERANCE, type Check, type Pair, type Verdict } from './agreement.js';

async function checkCounts({ gpu, cpu }: Pair): Promise<Verdict> {
  const options = { ...CODE, ...AWGN, crc: 'none', decoder: 'scan', iterations: 2, frames: 1000 } as const;
  const [ours, theirs] = await Promise.all(
    [gpu, cpu].map(async (backend) => (await simulate({ ...options, backend })).points[0]),
  );
  const counts = ['frameErrors', 'bitErrors', 'falsePositives', 'iterations'] as const;
  const passed = counts.every((count) => Math.abs(ours[count] - theirs[count]) <= 2 + TOLERANCE * theirs[count]);
  return {
    passed,
    detail: `${ours.frameErrors} frame errors and ${ours.bitErrors} bit errors; the CPU has ${theirs.frameErrors} and ${theirs.bitErrors}`,
  };
}

export const CHANNEL_CHECKS: Check[] = [
  ['encoder and piecewise AWGN', (pair) => checkDrawing(pair, AWGN)],
  [
    'systematic encoder and sinusoidal AWGN',
    (pair) => checkDrawing(pair, { ...AWGN, profile: 'sinusoidal' }, { ...CODE, systematic: true }),
  ],
  ['piecewise BSC', (pair) => checkDrawing(pair, BSC)],
  ['error counts', checkCounts],
];
