import { crcParityRows, maskOf } from '../../code/packed-bits.js';
import type { PolarCode } from '../../code/polar-code.js';
import { codeBits, codeword, sentMessage } from '../../engine/regions.js';
import type { Setup, Stage } from '../../engine/stage.js';

export function payloadMask({ n, k, informationSet }: PolarCode): Uint32Array {
  return maskOf(n, informationSet.slice(0, k));
}

export function drawMessage({ code }: Setup): Stage {
  return {
    kernel: 'code/draw-message',
    costs: 'draw',
    writes: { sentMessage },
    tables: { payloadMask: payloadMask(code) },
  };
}

/** From the payload to the codeword. */
export function encode({ code, shape }: Setup): Stage[] {
  const accesses = shape.wordCount * (8 + 1.5 * Math.log2(shape.wordCount) + code.informationSet.length - code.k);
  return [
    {
      kernel: 'code/encode',
      costs: 'draw',
      reads: { sentMessage },
      writes: { sentMessage, codeword },
      scratch: { u: codeBits('u') },
      tables: { crcRows: crcParityRows(code), informationMask: maskOf(code.n, code.informationSet) },
      integers: { systematic: code.systematic },
      traffic: { values: accesses, chain: accesses },
    },
  ];
}

export const zeroCodeword: Stage = { kernel: 'code/zero-codeword', costs: 'construct', writes: { codeword } };
