// SC and list decoding one bit at a time. Fast nodes break ties and saturate in ways of their own, so a decoder in
// fixed point, which must match a plain model bit for bit, takes these.
import { codewordChecks } from '../code/codeword-checks.js';
import { maskOf } from '../code/packed-bits.js';
import { isPrecoded } from '../code/precoder.js';
import { dynamicMasks } from '../code/stages/precoder.js';
import type { DecodingRule } from '../engine/plan/descriptors.js';
import { decided, intrinsic } from '../engine/plan/regions.js';
import type { DecoderSetup, Regions, Stage } from '../engine/plan/stage.js';
import { successiveCancellation } from './sc.js';
import { levels } from './scan.js';

/** A path is an invocation, and WebGPU allows a workgroup this many. */
export const MAX_BITWISE_LIST = 256;

/** `reads` may bring a `flip` to make. `writes` may ask for `margins`, and then gets a `flip` of none. */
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

/** One pass of SC, in the form that suits the arithmetic. */
export const plainSc = (setup: DecoderSetup): Stage =>
  setup.decoder.quantize ? bitwiseSc(setup) : successiveCancellation(setup);

function bitwiseList(setup: DecoderSetup): Stage {
  const { code, shape, decoder, target } = setup;
  const precoderMasks = dynamicMasks(setup);
  const size = decoder.list;
  const wordsPerPath = 4 * shape.wordCount + 32;
  const depth = Math.log2(shape.length);
  // A leaf waits once a level, a few times for its bits, and for its ranking in workgroup memory.
  const chain = shape.length * (depth + 4 + size / 16);
  return {
    kernel: 'bitwiseList',
    costs: 'list',
    reads: { intrinsic },
    writes: { decided },
    tables: {
      informationMask: maskOf(code.n, code.informationSet),
      precoderMasks,
      checks: codewordChecks(code, precoderMasks),
    },
    integers: { wordsPerPath },
    constants: { LIST_SIZE: size, IS_PRECODED: isPrecoded(code) },
    work:
      target === 'gpu'
        ? { values: 2 * shape.length * size, words: wordsPerPath * size }
        : { values: 5 * shape.length * 4 * Math.ceil(size / 4) },
    workgroup: { size, frames: 1 },
    traffic: { values: 4 * depth * shape.length * size, chain },
  };
}

/** A rule of SC's family, which goes bit by bit when it is quantised. */
export function quantizable(rule: DecodingRule): DecodingRule {
  return {
    ...rule,
    attempts(setup) {
      const { code, decoder } = setup;
      if (!decoder.quantize) return rule.attempts(setup);
      if (!rule.takesList) return [[bitwiseSc(setup)]];
      return [...(code.crc !== 'none' && decoder.earlyStop ? [[bitwiseSc(setup)]] : []), [bitwiseList(setup)]];
    },
  };
}

export const KERNEL_CONSTANTS = {
  u32: { MAX_BITWISE_LIST },
  // The metric of an empty place in the list. No path costs as much: 2¹⁵ bits, each below 2¹⁵.
  i32: { VACANT_METRIC: 2 ** 30 },
};
