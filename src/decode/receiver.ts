import { blindDci, defineCode, nrCode, splitBlindDci } from '../code/define-code.js';
import { bitsSent, ownPayloadBits, type PolarCode } from '../code/polar-code.js';
import type { DecoderSettings } from '../decoders/decoders.js';
import { DECODER_SETTINGS, resolveDecoder } from '../decoders/settings.js';
import type { Backend, DecodedFrames, DecodeJob } from '../engine/backend.js';
import { emptyDecodedFrames, frameOf } from '../engine/frames.js';
import { checkCell, L_MAX_VALUES, MAX_CELL_ID, readPbch } from '../nr/pbch.js';
import { InputError, say } from '../options/errors.js';
import type { Resolved } from '../options/resolve.js';
import {
  type CheckedOf,
  type OptionsOf,
  type OtherSettings,
  pickSettings,
  type SettingTable,
} from '../options/setting.js';
import { distinct, listOf, wholeNumber } from '../options/values.js';
import { copyFrames, decodeAtAnyScale, withFrames } from './any-scale.js';
import type { Decoded, DecodeOptions } from './request.js';

// What a receiver knows beforehand, and what in 5G it must search for: a DCI frame's size and RNTI, and which SS/PBCH
// block it has caught.

const isPbch = ({ nr }: OtherSettings): boolean => nr === 'pbch';

export const CELL_SETTINGS = {
  cellId: {
    type: wholeNumber(0, MAX_CELL_ID),
    whenAbsent: 'none',
    value: 'ID',
    label: 'Cell ID',
    applies: isPbch,
    help: "The cell's identity, from 0 to 1007. With it, PBCH frames are descrambled and their MIB is read. A code's scrambling may give it.",
  },
  lMax: {
    type: { ...wholeNumber(4, 64), choices: L_MAX_VALUES.map(String) },
    whenAbsent: '8',
    label: 'Blocks L_max',
    isRare: true,
    applies: isPbch,
    help: "The cell's number of SS/PBCH blocks: 64 in FR2.",
  },
} satisfies SettingTable;

export const SEARCH_SETTINGS = {
  sizes: {
    type: listOf(wholeNumber(1, 140), 8),
    help: "DCI payload sizes to try on each frame, in place of the code's K.",
  },
  rntis: { type: listOf(wholeNumber(0, 0xffff), 30), help: "RNTIs to try on each DCI frame, in place of the code's." },
} satisfies SettingTable;

export const RECEIVER_SETTINGS = { ...DECODER_SETTINGS, ...CELL_SETTINGS, ...SEARCH_SETTINGS };

/** A code, and all that is settled about decoding it. */
export interface Receiver extends Pick<Resolved<unknown>, 'tie'> {
  code: PolarCode;
  /** What the back end is asked to decode: `code`, or its variants for what the receiver does not know. */
  variants: PolarCode[];
  cell?: { cellId: number; lMax: number };
  decoder: DecoderSettings;
  /** The decoder for a call's options. Where none is named, LLRs get one that takes them. */
  decoderFor(call: DecodeOptions): DecoderSettings;
}

export function receiverOf(saved: PolarCode, { given, tie }: Resolved<typeof RECEIVER_SETTINGS>): Receiver {
  const code = defineCode(saved);
  const [decoder, cell] = [resolveDecoder(given, code), resolveCell(code, given)];
  const decoderFor = (call: DecodeOptions): DecoderSettings =>
    resolveDecoder({ ...given, ...pickSettings(call, { rejectAbove: true }) }, code, call);
  return { code, variants: variantsOf(code, cell, given), cell, decoder, decoderFor, tie };
}

function resolveCell(code: PolarCode, given: OptionsOf<typeof CELL_SETTINGS>): Receiver['cell'] {
  const { nr, scramble } = code;
  const [setting] = Object.keys(pickSettings(given, CELL_SETTINGS));
  if (nr !== 'pbch' && setting) throw new InputError(say`{${setting}} is for PBCH frames: give {nr pbch}, or drop it`);
  const { cellId = scramble! <= MAX_CELL_ID ? scramble : undefined, lMax = 8 } = given;
  if (cellId === undefined && setting)
    throw new InputError(say`{lMax} describes a cell: give its {cellId} too`, 'cellId');
  if (cellId === undefined || nr !== 'pbch') return undefined;
  checkCell(cellId, lMax);
  if ((scramble ?? cellId) === cellId) return { cellId, lMax };
  throw new InputError(say`PBCH is scrambled by its cell ID, ${cellId}, not ${scramble!}: drop {scramble}`, 'cellId');
}

/** The codes that a frame may be of, the likeliest first. A cell's blocks each have their own stretch of scrambling. */
function variantsOf(code: PolarCode, cell: Receiver['cell'], search: CheckedOf<typeof SEARCH_SETTINGS>): PolarCode[] {
  const { nr, e, scramble, scrambleOffset } = code;
  if (nr === 'dci' && !code.blind) {
    const { sizes = [code.k], rntis = [code.rnti] } = search;
    return distinct(sizes).flatMap((k) => {
      const sized = { ...nrCode(nr, k, e!, code), scramble, scrambleOffset };
      return distinct(rntis).map((rnti) => (rnti === undefined ? blindDci(sized) : defineCode({ ...sized, rnti })));
    });
  }
  const [setting] = Object.keys(pickSettings(search, SEARCH_SETTINGS));
  if (setting) throw new InputError(say`only DCI is tried with several sizes or RNTIs: give {nr dci}, or one`, setting);
  if (nr === 'dci') return [blindDci(code)];
  if (!cell || scrambleOffset !== undefined || code.rateRecovered) return [code];
  const blocks = Array.from({ length: Math.min(8, cell.lMax) }, (_, block) =>
    defineCode({ ...code, scramble: cell.cellId, scrambleOffset: block * bitsSent(code) }),
  );
  // With no word of scrambling, the frame may have been descrambled.
  return code.scramble === undefined ? [code, ...blocks] : blocks;
}

/** The code with the longest messages, which has room for those of the others. */
export const widest = (codes: PolarCode[]): PolarCode => codes.reduce((most, code) => (code.k > most.k ? code : most));

/**
 * Decodes a job of the widest code with the first, and then the frames that still fail with each of the others. A
 * constant word is one under any of them.
 * @param found Takes for each frame the code under which it passed, or the first.
 */
export async function decodeWithAny(
  backend: Pick<Backend, 'decode'>,
  job: DecodeJob,
  codes: PolarCode[],
  needsWide: Uint8Array,
  found: Uint8Array,
): Promise<DecodedFrames> {
  if (codes.length === 1) return decodeAtAnyScale(backend, job, needsWide);
  const whole = emptyDecodedFrames(job);
  for (const [index, code] of codes.entries()) {
    const failed = [...found.keys()].filter((frame) => !whole.passed[frame] && !whole.constant[frame]);
    if (failed.length === 0) break;
    const wide = new Uint8Array(failed.map((frame) => needsWide[frame]));
    const part = await decodeAtAnyScale(backend, withFrames({ ...job, code }, failed, found.length), wide);
    const kept = [...failed.keys()].filter((i) => part.passed[i] || index === 0);
    const targets = kept.map((i) => failed[i]);
    for (const frame of targets) found[frame] = index;
    copyFrames(part, kept, whole, targets);
  }
  return whole;
}

const rntiTerms = new WeakMap<PolarCode, Uint16Array>();

/** The RNTI is linear in the bits, so it is that of the word of zeros, changed by each bit that is 1. */
function impliedRnti(blind: PolarCode, bits: Uint8Array): number {
  const { k } = blind;
  if (!rntiTerms.has(blind)) {
    const words = new Uint8Array((k + 1) * k).map((_, i) => Number(i % (k + 1) === 0));
    rntiTerms.set(blind, splitBlindDci(blind, words).rnti);
  }
  const terms = rntiTerms.get(blind)!;
  let rnti = terms[k];
  for (let i = 0; i < k; i++) rnti ^= -bits[i] & (terms[i] ^ terms[k]);
  return rnti;
}

/** What each PBCH frame says, or in a search of DCI its payload, size and RNTI. `chosen` has each frame's variant. */
export function contentsOf(
  decoded: Pick<Decoded, 'messages' | 'status'>,
  chosen: Uint8Array,
  { variants, cell }: Receiver,
): Partial<Decoded> {
  const stored = widest(variants);
  if (!cell && (stored.nr !== 'dci' || (variants.length === 1 && !stored.blind))) return {};
  const codes = [...chosen].map((index) => variants[index]);
  const bitsOf = (frame: number): Uint8Array => frameOf(decoded.messages, frame, stored.k).subarray(0, codes[frame].k);
  if (cell) {
    const pbch = codes.map(({ scramble, scrambleOffset = 0 }, frame) => {
      const block = scramble !== undefined && { ssbIndex: Math.floor(scrambleOffset / bitsSent(stored)) };
      return decoded.status[frame] === 'verified'
        ? { ...readPbch(bitsOf(frame), cell.cellId, cell.lMax), ...block }
        : null;
    });
    return { pbch };
  }
  const [sizes, width] = [variants.map(ownPayloadBits), ownPayloadBits(stored)];
  const [payloadBits, rnti] = [new Uint16Array(chosen.length), new Uint16Array(chosen.length)];
  const messages = new Uint8Array(chosen.length * width);
  codes.forEach((code, frame) => {
    const bits = bitsOf(frame);
    messages.set(bits.subarray(0, (payloadBits[frame] = sizes[chosen[frame]])), frame * width);
    rnti[frame] = code.rnti ?? impliedRnti(code, bits);
  });
  return { messages, rnti, ...(variants.some(({ k }) => k !== stored.k) && { payloadBits }) };
}
