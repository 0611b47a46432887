import { clamp } from '../link/tools.js';
import { InputError } from '../options/errors.js';
import { isWhole } from '../options/values.js';
import { MAX_INTERLEAVED_BITS } from './sequences.js';

// What TS 38.212 derives from a chain's payload A and output length E. Section numbers are the standard's.

export const NR_CHAINS = ['uci', 'dci', 'pbch'] as const;
export type NrChain = (typeof NR_CHAINS)[number];

export const PBCH_SIZE = { k: 32, e: 864 } as const;
export const RNTI_BITS = 16;
const DOWNLINK_CRC_BITS = 24;
const MAX_BLOCK_BITS = 8192;
const MIN_DCI_PAYLOAD = 12;
const PAYLOADS = {
  uci: [12, 1706],
  dci: [1, MAX_INTERLEAVED_BITS - DOWNLINK_CRC_BITS],
  pbch: [PBCH_SIZE.k, PBCH_SIZE.k],
};

interface NrSizes {
  blocks: 1 | 2;
  crc: string;
  /** The zeros that follow a short DCI payload. */
  padding: number;
  /** The standard's K: one block's payload, padding and CRC. */
  messageBits: number;
  parityBits: number;
  /** The bits sent of one block. */
  blockBits: number;
  n: number;
}

/** Section 6.3.1.2.1. */
export function nrBlockCount(chain: NrChain, payload: number, e: number): 1 | 2 {
  return chain === 'uci' && (payload >= 1013 || (payload >= 360 && e >= 1088)) ? 2 : 1;
}

/** Section 7.3.1. */
export function nrPadding(chain: NrChain, payload: number): number {
  return chain === 'dci' ? Math.max(0, MIN_DCI_PAYLOAD - payload) : 0;
}

/** Section 5.3.1: the next power of two, or the one below if few bits must then be repeated. */
export function lengthAround(messageBits: number, e: number): number {
  const above = 2 ** Math.ceil(Math.log2(e));
  return 16 * e <= 9 * above && 16 * messageBits < 9 * e ? above / 2 : above;
}

function messageSizes(chain: NrChain, payload: number, e: number): Omit<NrSizes, 'n' | 'blockBits'> {
  const blocks = nrBlockCount(chain, payload, e);
  const width = chain !== 'uci' ? DOWNLINK_CRC_BITS : payload < 20 ? 6 : 11;
  const crc = chain === 'uci' ? `crc${width}` : 'crc24c';
  const padding = nrPadding(chain, payload);
  const messageBits = Math.ceil(payload / blocks) + padding + width;
  return { blocks, crc, padding, messageBits, parityBits: crc === 'crc6' ? 3 : 0 };
}

function checkRange(chain: NrChain, setting: 'k' | 'e', value: number, [least, most]: number[], given = ''): void {
  if (isWhole(value, least, most)) return;
  const name = setting.toUpperCase();
  const allowed = least === most ? `${name} = ${least}` : `a whole ${name} from ${least} to ${most}`;
  const shortUci = chain === 'uci' && setting === 'k' && value < least ? ' (shorter UCI is not polar coded)' : '';
  throw new InputError(
    `${name} = ${value} is outside TS 38.212 for ${chain}${given}${shortUci}: use ${allowed}`,
    setting,
  );
}

export function checkNrPayload(chain: NrChain, payload: number): void {
  checkRange(chain, 'k', payload, PAYLOADS[chain]);
}

/** The least and the most bits that a payload may be sent in. */
export function nrLengthRange(chain: NrChain, payload: number): [number, number] {
  if (chain === 'pbch') return [PBCH_SIZE.e, PBCH_SIZE.e];
  const { blocks, messageBits, parityBits } = messageSizes(chain, payload, 0);
  const mostBlocks = nrBlockCount(chain, payload, Infinity);
  return [blocks * (messageBits + parityBits), mostBlocks * (MAX_BLOCK_BITS + 1) - 1];
}

/** Refuses sizes outside the standard. */
export function nrSizes(chain: NrChain, payload: number, e: number): NrSizes {
  checkNrPayload(chain, payload);
  checkRange(chain, 'e', e, nrLengthRange(chain, payload), ` with K = ${payload}`);
  const sizes = messageSizes(chain, payload, e);
  const blockBits = Math.floor(e / sizes.blocks);
  const atLowestRate = 2 ** Math.ceil(Math.log2(8 * sizes.messageBits));
  const longest = chain === 'uci' ? 1024 : 512;
  const n = clamp(Math.min(lengthAround(sizes.messageBits, blockBits), atLowestRate), 32, longest);
  return { ...sizes, blockBits, n };
}
