import { maskOf } from '../../code/packed-bits.js';
import type { PolarCode } from '../../code/polar-code.js';
import { isPrecoded } from '../../code/precoder.js';
import { buildSchedule, WORD_BITS, type Tree } from '../../code/schedule.js';
import { decided, intrinsic } from '../../engine/regions.js';
import type { DecoderSetup, Stage } from '../../engine/stage.js';
import { dynamicMasks } from '../code/precoder.js';
import type { DecodingRule } from '../descriptors.js';
import { levels } from './scan.js';
import { scheduleTraffic } from './traffic.js';

/** A tree with one free bit in each block from the first information bit on, so that SC enters every one of those. */
function everyBlock({ n, informationSet: [first] }: PolarCode): Tree {
  return {
    n,
    informationSet: Array.from({ length: Math.ceil(n / WORD_BITS) }, (_, block) => Math.max(first, block * WORD_BITS)),
  };
}

export function successiveCancellation(setup: DecoderSetup): Stage {
  const { code } = setup;
  const tree = isPrecoded(code) ? everyBlock(code) : code;
  const options = { blockSize: WORD_BITS };
  return {
    kernel: 'rules/sc',
    costs: 'sc',
    reads: { intrinsic },
    writes: { decided },
    scratch: { levels },
    tables: {
      steps: (places) => buildSchedule(tree, options, places).steps,
      informationMask: maskOf(code.n, code.informationSet),
      precoderMasks: dynamicMasks(setup),
    },
    constants: { IS_PRECODED: isPrecoded(code) },
    traffic: scheduleTraffic(buildSchedule(tree, options).steps, false),
    team: true,
  };
}

export const sc: DecodingRule = {
  name: 'sc',
  feedback: 'decided',
  attempts: (setup) => [[successiveCancellation(setup)]],
};
