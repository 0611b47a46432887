import { maskOf } from '../code/packed-bits.js';
import type { PolarCode } from '../code/polar-code.js';
import { isPrecoded } from '../code/precoder.js';
import { buildSchedule, type Tree } from '../code/schedule.js';
import { dynamicMasks } from '../code/stages/precoder.js';
import type { DecodingRule } from '../engine/plan/descriptors.js';
import { decided, intrinsic } from '../engine/plan/regions.js';
import type { DecoderSetup, Stage } from '../engine/plan/stage.js';
import { blocksOf } from './blocks.js';
import { levels } from './scan.js';

/** Under a precoder any bit after the first information bit may be 1, so SC must visit them all. */
function fromFirstInformationBit({ n, informationSet: [first] }: PolarCode): Tree {
  return { n, informationSet: Array.from({ length: n - first }, (_, i) => first + i) };
}

export function successiveCancellation(setup: DecoderSetup): Stage {
  const { code } = setup;
  const everyLeaf = isPrecoded(code);
  const tree = everyLeaf ? fromFirstInformationBit(code) : code;
  const blocks = blocksOf(setup, tree, everyLeaf);
  const options = { blockSize: blocks.size, everyLeaf };
  return {
    kernel: 'sc',
    costs: 'sc',
    reads: { intrinsic },
    writes: { decided },
    scratch: blocks.isOneBlock ? {} : { levels },
    tables: {
      steps: (places) => buildSchedule(tree, options, places).steps,
      nodes: blocks.nodes,
      informationMask: maskOf(code.n, code.informationSet),
      precoderMasks: dynamicMasks(setup),
    },
    constants: blocks.constants,
    traffic: blocks.traffic(buildSchedule(tree, options).steps, 'sc'),
    team: blocks.team,
  };
}

export const sc: DecodingRule = {
  name: 'sc',
  feedback: 'decided',
  attempts: (setup) => [[successiveCancellation(setup)]],
};
