import { codeBits, codeword, sentMessage } from '../../engine/plan/regions.js';
import type { Shape } from '../../engine/plan/shape.js';
import type { Setup, Stage, Table, Traffic } from '../../engine/plan/stage.js';
import { payloadPositions } from '../message-layout.js';
import { crcParityRows, maskOf } from '../packed-bits.js';
import { blockCount, type PolarCode } from '../polar-code.js';
import { encodingMasks } from './precoder.js';

/** Over all of a frame's blocks. */
export function payloadMask(code: PolarCode): Uint32Array {
  return maskOf(blockCount(code) * code.n, payloadPositions(code));
}

/** The cost of one block's CRC, precoder and transform, and of `passes` more over its words. */
export function blockTraffic(
  { wordCount }: Shape,
  crcRows: Table,
  precoderMasks: Table,
  passes: number,
): Required<Traffic> {
  const levels = Math.log2(wordCount);
  const accesses = wordCount * (passes + 1.5 * levels) + crcRows.length + precoderMasks.length;
  const serial = 3 * (crcRows.length / (wordCount + 1) + levels + 1) + precoderMasks.length;
  return { values: accesses, chain: accesses, serial };
}

export function drawMessage({ code }: Setup): Stage {
  return {
    kernel: 'drawMessage',
    costs: 'draw',
    writes: { sentMessage },
    tables: { payloadMask: payloadMask(code) },
  };
}

/** From the payload to the codeword. */
export function encode(setup: Setup): Stage[] {
  const { code, shape } = setup;
  const tables = {
    crcRows: crcParityRows(code),
    informationMask: maskOf(code.n, code.informationSet),
    precoderMasks: encodingMasks(setup),
  };
  return Array.from({ length: shape.blocks }, (_, block) => ({
    kernel: 'encode',
    costs: 'draw',
    block,
    reads: { sentMessage },
    writes: { sentMessage, codeword },
    scratch: { u: codeBits('u') },
    tables,
    integers: { systematic: code.systematic },
    traffic: blockTraffic(shape, tables.crcRows, tables.precoderMasks, 8),
    team: 'early',
  }));
}

export const zeroCodeword: Stage = { kernel: 'zeroCodeword', costs: 'construct', writes: { codeword } };
