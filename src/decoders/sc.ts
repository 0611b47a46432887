import { maskOf } from '../code/bits.js';
import { isDynamic, isPrecoded } from '../code/precoder.js';
import { dynamicMasks } from '../code/stages/codeword.js';
import { decided, intrinsic } from '../engine/plan/regions.js';
import type { Region, Regions, Stage } from '../engine/plan/stage.js';
import { range } from '../link/tools.js';
import { blocksOf, levels } from './blocks.js';
import type { DecoderSetup } from './descriptors.js';

function fastSc(setup: DecoderSetup, margin?: Region): Stage {
  const { n, informationSet } = setup.code;
  const everyLeaf = isPrecoded(setup.code);
  // Under a precoder any bit after the first information bit may be 1, so SC must visit them all.
  const free = everyLeaf ? range(n).slice(informationSet[0]) : informationSet;
  const { isOneBlock, tables, constants, traffic, team } = blocksOf(setup, { kind: 'sc', free, everyLeaf });
  return {
    ...{ kernel: 'sc', costs: 'sc', constants: { ...constants, HAS_MARGIN: Boolean(margin) }, traffic, team },
    reads: { intrinsic },
    writes: { decided, margin },
    scratch: isOneBlock ? {} : { levels },
    tables: { ...tables, informationMask: maskOf(n, informationSet), precoderMasks: dynamicMasks(setup) },
  };
}

/** SC one bit at a time. `reads` may bring a `flip` to make. `writes` may ask for `margins`, and then gets a `flip` of none. */
export function bitwiseSc(setup: DecoderSetup, { reads, writes }: { reads?: Regions; writes?: Regions } = {}): Stage {
  const { code, shape } = setup;
  const precoderMasks = dynamicMasks(setup);
  const information = new Set(code.informationSet);
  const leaves = Uint32Array.from(range(code.n).filter((bit) => information.has(bit) || isDynamic(precoderMasks, bit)));
  const [values, words] = [3 * shape.length * (Math.log2(shape.length) - 2), 12 * leaves.length];
  return {
    kernel: 'bitwiseSc',
    costs: 'sc',
    reads: { intrinsic, margins: undefined, flip: undefined, ...reads },
    writes: { decided, margin: undefined, ...writes },
    scratch: { levels },
    tables: { leaves, informationMask: maskOf(code.n, code.informationSet), precoderMasks },
    constants: { IS_PRECODED: isPrecoded(code) },
    traffic: { values: values + words, chain: values / 12 + words / 2 },
  };
}

/**
 * One pass of SC. Fast nodes break ties and saturate in ways of their own, so a decoder in fixed point, which must match a
 * plain model bit for bit, goes one bit at a time. It leaves in `margin` the least size of an LLR that it decided on.
 */
export const scPass = (setup: DecoderSetup, margin?: Region): Stage =>
  setup.decoder.quantize ? bitwiseSc(setup, { writes: { margin } }) : fastSc(setup, margin);
