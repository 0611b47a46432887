import { maskOf } from '../code/packed-bits.js';
import { unfrozenSet } from '../code/polar-code.js';
import type { DecodingRule } from '../engine/plan/descriptors.js';
import { decided, extrinsic, intrinsic, valueRegion } from '../engine/plan/regions.js';
import type { DecoderSetup, Stage } from '../engine/plan/stage.js';

/** A row for each level between x and u. From one iteration to the next it holds R. */
const messages = { ...valueRegion('messages', ({ length }) => length * (Math.log2(length) - 1)), perBlock: true };

function iteration({ code, shape: { length, wordCount } }: DecoderSetup, isFirst: boolean): Stage {
  const values = 6 * length * (Math.log2(length) - 1);
  return {
    kernel: 'bp',
    costs: 'bp',
    reads: { intrinsic, ...(!isFirst && { messages }) },
    writes: { messages, extrinsic, decided },
    tables: { informationMask: maskOf(code.n, unfrozenSet(code)) },
    integers: { isFirst },
    traffic: { values, chain: values / 24, serial: wordCount * (2 + 1.5 * Math.log2(wordCount)) },
  };
}

export const bp: DecodingRule = {
  name: 'bp',
  feedback: 'extrinsic',
  attempts: (setup) => [
    [iteration(setup, true)],
    ...Array<Stage[]>(setup.decoder.iterations - 1).fill([iteration(setup, false)]),
  ],
};
