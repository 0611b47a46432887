import { range } from '../link/tools.js';
import { InputError } from '../options/errors.js';
import { oneOf, wholeNumber } from '../options/values.js';
import { goldSequence, PBCH_PAYLOAD_PATTERN } from './sequences.js';
import { PBCH_SIZE } from './sizes.js';

// Between the MIB and the 32 bits that enter PBCH's CRC: TS 38.212 sections 7.1.1 and 7.1.2. The fields are TS 38.331's.

export const MAX_CELL_ID = 1007;
/** L_max, the number of SS/PBCH blocks in a half frame: 4 or 8 below 7 GHz (FR1), and 64 in FR2. */
export const L_MAX_VALUES = [4, 8, 64] as const;
const MIB_BITS = 24;

/** A field's first bit and its width, before interleaving. */
type Field = readonly [start: number, width: number];
const SFN_HIGH: Field = [1, 6];
const SFN_LOW: Field = [24, 4];
/** The third and second lowest bits of the frame number, which pick the stretch of the scrambling sequence. */
const SFN_SELECTOR: Field = [25, 2];
const HALF_FRAME: Field = [28, 1];
const SSB_INDEX_HIGH: Field = [29, 3];
const K_SSB_HIGH: Field = [29, 1];

/** What a cell puts into one PBCH frame. */
export interface PbchContent {
  /** The 24 bits of the BCCH-BCH message. Bits 1 to 6 are the high bits of the frame number. */
  mib: ArrayLike<number>;
  /** The system frame number, from 0 to 1023. To {@link pbchPayload} its four low bits are enough. */
  sfn: number;
  halfFrame: number;
  /** With L_max = 4 or 8: the highest bit of k_SSB. */
  kSsbMsb?: number;
  /** With L_max = 64: the block's index divided by 8. Its low bits come from the pilots. */
  ssbIndexHigh?: number;
}

/** The content of a PBCH frame, with the fields of its master information block (MIB) read out. */
export interface Pbch extends PbchContent {
  mib: Uint8Array;
  /** False if the message's first bit marks an extension, so that the fields below mean nothing. */
  isMib: boolean;
  /** In kHz: 15 or 30, and with L_max = 64, 60 or 120. */
  subCarrierSpacingCommon: number;
  /** `ssb-SubcarrierOffset`, with the high bit that the payload adds. */
  kSsb: number;
  /** 2 or 3. */
  dmrsTypeAPosition: number;
  controlResourceSetZero: number;
  searchSpaceZero: number;
  cellBarred: boolean;
  intraFreqReselectionAllowed: boolean;
}

const covers = ([start, width]: Field, bit: number): boolean => bit >= start && bit < start + width;

function read(bits: Uint8Array, [start, width]: Field): number {
  return bits.subarray(start, start + width).reduce((value, bit) => 2 * value + bit, 0);
}

function write(bits: Uint8Array, [start, width]: Field, value: number): void {
  for (let i = 0; i < width; i++) bits[start + i] = (value >> (width - 1 - i)) & 1;
}

// Where each bit goes. The pattern lists the frame number's bits, then the other timing bits, then the rest.
const groupOf = (bit: number): number => (covers(SFN_HIGH, bit) || covers(SFN_LOW, bit) ? 0 : bit >= MIB_BITS ? 1 : 2);
const LISTED = range(PBCH_SIZE.k).sort((a, b) => groupOf(a) - groupOf(b));
const PLACES = range(PBCH_SIZE.k).map((bit) => PBCH_PAYLOAD_PATTERN[LISTED.indexOf(bit)]);

const deinterleave = (payload: Uint8Array): Uint8Array => Uint8Array.from(PLACES, (place) => payload[place]);

/** Scrambles or descrambles interleaved bits in place. The bits that a receiver needs first are left alone. */
function scramble(payload: Uint8Array, cellId: number, lMax: number): Uint8Array {
  const plainFields = [SFN_SELECTOR, HALF_FRAME, ...(lMax === 64 ? [SSB_INDEX_HIGH] : [])];
  const plain = PLACES.filter((_, bit) => plainFields.some((field) => covers(field, bit)));
  const count = payload.length - plain.length;
  const selector = read(deinterleave(payload), SFN_SELECTOR);
  const sequence = goldSequence(cellId, count, selector * count);
  for (let i = 0, next = 0; i < payload.length; i++) if (!plain.includes(i)) payload[i] ^= sequence[next++];
  return payload;
}

export function checkCell(cellId: number, lMax: number): void {
  wholeNumber(0, MAX_CELL_ID).check(cellId, 'cellId');
  oneOf(L_MAX_VALUES).check(lMax, 'lMax');
}

function checkedBits(bits: ArrayLike<number>, length: number, what: string): Uint8Array {
  if (bits?.length === length && Array.from(bits).every((bit) => bit === 0 || bit === 1)) return Uint8Array.from(bits);
  throw new InputError(`this is no ${what}: pass an array of ${length} 0s and 1s`);
}

/** The 32 bits that `nr: 'pbch'` encodes for a cell: the MIB and the timing bits, interleaved and scrambled. */
export function pbchPayload(content: PbchContent, cellId: number, lMax = 8): Uint8Array {
  const { sfn, halfFrame, kSsbMsb = 0, ssbIndexHigh = 0 } = content;
  checkCell(cellId, lMax);
  const limits = { sfn: 1023, halfFrame: 1, kSsbMsb: lMax === 64 ? 0 : 1, ssbIndexHigh: lMax === 64 ? 7 : 0 };
  for (const [name, value] of Object.entries({ sfn, halfFrame, kSsbMsb, ssbIndexHigh }))
    wholeNumber(0, limits[name as keyof typeof limits]).check(value, name);
  const bits = new Uint8Array(PBCH_SIZE.k);
  bits.set(checkedBits(content.mib, MIB_BITS, 'MIB'));
  const first = 16 * read(bits, SFN_HIGH);
  if (sfn >= 16 && sfn - (sfn % 16) !== first)
    throw new InputError(`sfn is ${sfn}, and the MIB says ${first} to ${first + 15}: change one of them`, 'sfn');
  write(bits, SFN_LOW, sfn);
  write(bits, HALF_FRAME, halfFrame);
  if (lMax === 64) write(bits, SSB_INDEX_HIGH, ssbIndexHigh);
  else write(bits, K_SSB_HIGH, kSsbMsb);
  const payload = new Uint8Array(PBCH_SIZE.k);
  PLACES.forEach((place, bit) => (payload[place] = bits[bit]));
  return scramble(payload, cellId, lMax);
}

/** What 32 decoded bits say. No check can tell a wrong cell ID: it gives wrong fields. */
export function readPbch(payload: ArrayLike<number>, cellId: number, lMax = 8): Pbch {
  checkCell(cellId, lMax);
  const bits = deinterleave(scramble(checkedBits(payload, PBCH_SIZE.k, 'PBCH payload'), cellId, lMax));
  const isFr2 = lMax === 64;
  const kSsbMsb = isFr2 ? 0 : read(bits, K_SSB_HIGH);
  return {
    mib: bits.slice(0, MIB_BITS),
    sfn: 16 * read(bits, SFN_HIGH) + read(bits, SFN_LOW),
    halfFrame: read(bits, HALF_FRAME),
    ...(isFr2 ? { ssbIndexHigh: read(bits, SSB_INDEX_HIGH) } : { kSsbMsb }),
    isMib: bits[0] === 0,
    subCarrierSpacingCommon: (isFr2 ? 60 : 15) << bits[7],
    kSsb: 16 * kSsbMsb + read(bits, [8, 4]),
    dmrsTypeAPosition: 2 + bits[12],
    controlResourceSetZero: read(bits, [13, 4]),
    searchSpaceZero: read(bits, [17, 4]),
    cellBarred: bits[21] === 0,
    intraFreqReselectionAllowed: bits[22] === 0,
  };
}

/** What a PBCH frame says, in one line, with the field names of 3GPP TS 38.331. */
export function describePbch(pbch: Pbch): string {
  const bits = pbch.mib.join('');
  if (!pbch.isMib) return `${bits} is no MIB, for its first bit is 1: check the cell ID and L_max`;
  const firstIndex = 8 * (pbch.ssbIndexHigh ?? NaN);
  return [
    `SFN ${pbch.sfn}`,
    `half frame ${pbch.halfFrame}`,
    ...(firstIndex >= 0 ? [`SSB index ${firstIndex} to ${firstIndex + 7}`] : []),
    `MIB ${bits}`,
    `subCarrierSpacingCommon ${pbch.subCarrierSpacingCommon} kHz`,
    `k_SSB ${pbch.kSsb}`,
    `dmrs-TypeA-Position pos${pbch.dmrsTypeAPosition}`,
    `controlResourceSetZero ${pbch.controlResourceSetZero}`,
    `searchSpaceZero ${pbch.searchSpaceZero}`,
    `cellBarred ${pbch.cellBarred ? 'barred' : 'notBarred'}`,
    `intraFreqReselection ${pbch.intraFreqReselectionAllowed ? 'allowed' : 'notAllowed'}`,
  ].join(', ');
}
