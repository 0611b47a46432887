import { crcParityRows } from '../../code/packed-bits.js';
import { buildSchedule } from '../../code/schedule.js';
import { decided, intrinsic } from '../../engine/regions.js';
import type { DecoderSetup, Stage } from '../../engine/stage.js';
import type { DecodingRule } from '../descriptors.js';
import { successiveCancellation } from './sc.js';

function listPass({ code, shape: { length, wordCount }, decoder: { list: size }, target }: DecoderSetup): Stage {
  const wordsPerPath = 4 * wordCount + 32;
  const chain = 3 * length * Math.log2(length);
  return {
    kernel: 'rules/list',
    costs: 'list',
    reads: { intrinsic },
    writes: { decided },
    tables: { steps: buildSchedule(code, { list: true }).steps, crcRows: crcParityRows(code) },
    integers: { systematic: code.systematic, wordsPerPath },
    constants: { LIST_SIZE: size },
    work:
      target === 'gpu'
        ? { values: 2 * length * size, words: wordsPerPath * size }
        : { values: 5 * length * 4 * Math.ceil(size / 4) },
    workgroup: { size, frames: 1 },
    traffic: { values: chain * size, chain },
  };
}

export const list: DecodingRule = {
  name: 'list',
  feedback: 'decided',
  takesList: true,
  attempts(setup) {
    const triesSc = setup.code.crc !== 'none' && setup.decoder.earlyStop;
    return [...(triesSc ? [[successiveCancellation(setup)]] : []), [listPass(setup)]];
  },
};

export const KERNEL_CONSTANTS = { f32: { NO_PATH: 1e37 } };
