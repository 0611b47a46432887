import { pieceLengthThresholds, stateLevels, type Channel } from '../channel/channel.js';
import { crcParityRows, maskOf } from '../code/packed-bits.js';
import { bitOfSlot, type PolarCode } from '../code/polar-code.js';
import { buildSchedule, paddedLength, Step, STEP_FIELDS } from '../code/schedule.js';
import { fftTables } from '../estimate/fft-tables.js';
import { HMM_LEVELS } from '../estimate/hmm-model.js';

export const TABLE_NAMES = [
  'firstScan',
  'scan',
  'list',
  'bitOfSlot',
  'payloadMask',
  'informationMask',
  'crcRows',
  'pieceThresholds',
  'stateLevels',
  'twiddles',
  'shifts',
  'hmmLevels',
] as const;
export type TableName = (typeof TABLE_NAMES)[number];

/** All that the kernels read about one code and channel, as one array of words. */
export interface CodeTables {
  words: Uint32Array<ArrayBuffer>;
  /** Where each table starts and ends, in words. Starts are multiples of 4. */
  start: Record<TableName, number>;
  end: Record<TableName, number>;
  bitOfSlot: Uint32Array;
  persistentValues: number;
}

export function buildCodeTables(code: PolarCode, channel: Channel, blockSize: number, list: boolean): CodeTables {
  const { n, k, informationSet } = code;
  const slots = Uint32Array.from({ length: paddedLength(n) }, (_, slot) => slot);
  slots.set(bitOfSlot(code));
  const scan = buildSchedule(code, { blockSize });
  const tables: Record<TableName, Int32Array | Uint32Array | Float32Array> = {
    firstScan: buildSchedule(code, { blockSize, firstIteration: true }).steps,
    scan: scan.steps,
    list: list ? buildSchedule(code, { list }).steps : new Int32Array(),
    bitOfSlot: slots,
    payloadMask: maskOf(n, informationSet.slice(0, k)),
    informationMask: maskOf(n, informationSet),
    crcRows: crcParityRows(code),
    pieceThresholds: pieceLengthThresholds(channel.lambda, slots.length),
    stateLevels: Float32Array.from(stateLevels(channel)),
    ...fftTables(n),
    hmmLevels: Float32Array.from(HMM_LEVELS),
  };
  const start = {} as Record<TableName, number>;
  const end = {} as Record<TableName, number>;
  let size = 0;
  for (const name of TABLE_NAMES) {
    start[name] = size;
    end[name] = size + tables[name].length;
    size = 4 * Math.ceil(end[name] / 4);
  }
  const words = new Uint32Array(size);
  for (const name of TABLE_NAMES) words.set(new Uint32Array(tables[name].buffer), start[name]);
  return { words, start, end, bitOfSlot: slots, persistentValues: scan.persistentValues };
}

/** How much sooner a SCAN schedule may end when nothing reads R₀ or the decisions: its last step computes only those. */
export function wordsOfRootStep({ words, end }: CodeTables): number {
  return words[end.scan - STEP_FIELDS] === Step.up ? STEP_FIELDS : 0;
}

/** A code with nothing frozen, for jobs that need only a length. */
export function uncoded(n: number): PolarCode {
  const informationSet = Array.from({ length: n }, (_, bit) => bit);
  return { n, k: n, informationSet, crc: 'none', systematic: false, bitReversed: false, permutation: null };
}
