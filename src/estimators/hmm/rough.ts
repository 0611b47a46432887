import { blockPattern } from '../../code/polar-code.js';
import { slotsOf } from '../../code/stages/slots.js';
import { decided, intrinsic, outcome, samples, valueRegion } from '../../engine/plan/regions.js';
import type { Setup, Stage } from '../../engine/plan/stage.js';
import { prefixed } from '../symbols.js';
import { FIT, ROUGH, ROUGH_BLOCK } from './rough-model.js';

const smoothed = valueRegion('smoothed', ({ symbols }) => Math.ceil(symbols / ROUGH_BLOCK));

/** A cheap estimate for easy frames of ±1 on AWGN. `limit` is the noise level at which the code's rate is the capacity. */
export function roughBeliefs(setup: Setup, limit: number): Stage {
  const { bitOfSlot, beliefs } = slotsOf(setup);
  const { symbols } = setup.shape;
  const blocks = smoothed.size(setup.shape);
  return {
    kernel: 'roughBeliefs',
    costs: 'hmm',
    reads: { samples },
    writes: { beliefs },
    scratch: { smoothed },
    tables: { bitOfSlot },
    floats: { limit },
    traffic: { values: 3 * symbols + 2 * blocks, chain: 3 * blocks, serial: blocks / 8 },
  };
}

/** Withdraws a pass of the CRC unless the word also fits the beliefs that it was decoded from. */
export function testFit({ code, shape: { blocks, length, wordCount } }: Setup): Stage {
  // A shortened bit is certain, so it costs nothing and checks nothing. A punctured one costs a bit.
  const uncertain = code.rateMatching === 'shorten' ? Math.min(code.n, blockPattern(code).e!) : code.n;
  return {
    kernel: 'testFit',
    costs: 'check',
    reads: { intrinsic, decided, outcome },
    writes: { outcome },
    floats: { redundancy: blocks * (uncertain - code.informationSet.length) },
    traffic: { values: blocks * (length + wordCount), chain: (blocks * length) / 4 },
  };
}

export const KERNEL_CONSTANTS = { u32: { ROUGH_BLOCK }, f32: { ...prefixed('ROUGH', ROUGH), ...prefixed('FIT', FIT) } };
