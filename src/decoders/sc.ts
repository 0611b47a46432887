import { maskOf } from '../code/packed-bits.js';
import type { PolarCode } from '../code/polar-code.js';
import { isPrecoded } from '../code/precoder.js';
import { buildSchedule, type Tree } from '../code/schedule.js';
import { dynamicMasks } from '../code/stages/codeword.js';
import { decided, intrinsic } from '../engine/plan/regions.js';
import type { Regions, Stage } from '../engine/plan/stage.js';
import { blocksOf, levels } from './blocks.js';
import type { DecoderSetup, DecodingRule } from './descriptors.js';

/** Under a precoder any bit after the first information bit may be 1, so SC must visit them all. */
function fromFirstInformationBit({ n, informationSet: [first] }: PolarCode): Tree {
  return { n, informationSet: Array.from({ length: n - first }, (_, i) => first + i) };
}

function fastSc(setup: DecoderSetup): Stage {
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

/** SC one bit at a time. `reads` may bring a `flip` to make. `writes` may ask for `margins`, and then gets a `flip` of none. */
export function bitwiseSc(setup: DecoderSetup, { reads, writes }: { reads?: Regions; writes?: Regions } = {}): Stage {
  const { code, shape } = setup;
  const precoderMasks = dynamicMasks(setup);
  const information = new Set(code.informationSet);
  const leaves = Uint32Array.from({ length: code.n }, (_, bit) => bit).filter(
    (bit) => information.has(bit) || precoderMasks[2 * bit] || precoderMasks[2 * bit + 1],
  );
  const [values, words] = [3 * shape.length * (Math.log2(shape.length) - 2), 12 * leaves.length];
  return {
    kernel: 'bitwiseSc',
    costs: 'sc',
    reads: { intrinsic, margins: undefined, flip: undefined, ...reads },
    writes: { decided, ...writes },
    scratch: { levels },
    tables: { leaves, informationMask: maskOf(code.n, code.informationSet), precoderMasks },
    constants: { IS_PRECODED: isPrecoded(code) },
    traffic: { values: values + words, chain: values / 12 + words / 2 },
  };
}

/**
 * One pass of SC. Fast nodes break ties and saturate in ways of their own, so a decoder in fixed point, which must match a
 * plain model bit for bit, goes one bit at a time.
 */
export const scPass = (setup: DecoderSetup): Stage => (setup.decoder.quantize ? bitwiseSc(setup) : fastSc(setup));

export const sc: DecodingRule = {
  feedback: 'decided',
  takesDynamicFrozen: true,
  attempts: (setup) => [[scPass(setup)]],
};
