import { blindDci, defineCode, nrCode, splitBlindDci } from '../code/define-code.js';
import { bitsSent, ownPayloadBits, type PolarCode } from '../code/polar-code.js';
import type { Backend, DecodedFrames, DecodeJob } from '../engine/backend.js';
import { emptyDecodedFrames, frameOf } from '../engine/frames.js';
import { checkCell, L_MAX_VALUES, MAX_CELL_ID, readPbch } from '../nr/pbch.js';
import { InputError, say } from '../options/errors.js';
import {
  type CheckedOf,
  type OptionsOf,
  type OtherSettings,
  pickSettings,
  type SettingTable,
} from '../options/setting.js';
import { distinct, listOf, wholeNumber } from '../options/values.js';
import { copyFrame, decodeAtAnyScale, withFrames } from './any-scale.js';
import type { Decoded, Receiver } from './decoder.js';

// What a 5G receiver does not know beforehand: a DCI frame's size and RNTI, and which SS/PBCH block it has caught.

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

export type CellOptions = OptionsOf<typeof CELL_SETTINGS>;

export const SEARCH_SETTINGS = {
  sizes: {
    type: listOf(wholeNumber(1, 140), 8),
    help: "DCI payload sizes to try on each frame, in place of the code's K.",
  },
  rntis: { type: listOf(wholeNumber(0, 0xffff), 30), help: "RNTIs to try on each DCI frame, in place of the code's." },
} satisfies SettingTable;

export function resolveCell(code: PolarCode, given: CellOptions): Required<CellOptions> | undefined {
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
export function candidateCodes(
  code: PolarCode,
  cell?: Required<CellOptions>,
  search: CheckedOf<typeof SEARCH_SETTINGS> = {},
): PolarCode[] {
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

const widest = (codes: PolarCode[]): PolarCode => codes.reduce((most, code) => (code.k > most.k ? code : most));

/** `candidate` has for each frame the index of the code under which it passed, or 0. */
type Searched = DecodedFrames & { candidate: Uint8Array };

/** Room for a job's frames under any of the codes. */
export const emptySearched = (job: DecodeJob, codes: PolarCode[], frames: number): Searched => ({
  ...emptyDecodedFrames({ ...job, code: widest(codes) }),
  candidate: new Uint8Array(frames),
});

/** Decodes with the first code, and then the frames that still fail with each of the others. */
export async function decodeWithAny(
  backend: Backend,
  job: DecodeJob,
  codes: PolarCode[],
  frames: number,
): Promise<Searched> {
  if (codes.length === 1)
    return {
      ...(await decodeAtAnyScale(backend, { ...job, code: codes[0] }, frames)),
      candidate: new Uint8Array(frames),
    };
  const whole = emptySearched(job, codes, frames);
  for (const [index, code] of codes.entries()) {
    const failed = [...whole.passed.keys()].filter((frame) => !whole.passed[frame]);
    if (failed.length === 0) break;
    const part = await decodeAtAnyScale(backend, withFrames({ ...job, code }, failed, frames), failed.length);
    const found = { ...part, candidate: new Uint8Array(failed.length).fill(index) };
    failed.forEach((frame, i) => (index === 0 || part.passed[i]) && copyFrame(found, i, whole, frame));
  }
  return whole;
}

/** What each PBCH frame says. Its scrambling shows its block. */
export function readCell(
  { code, candidates, cell }: Receiver,
  decoded: DecodedFrames,
  candidate: Uint8Array,
): Decoded['pbch'] {
  return Array.from(candidate, (index, frame) => {
    if (!decoded.passed[frame]) return null;
    const { scramble, scrambleOffset = 0 } = candidates[index];
    const pbch = readPbch(frameOf(decoded.messages, frame, code.k), cell!.cellId, cell!.lMax);
    return scramble === undefined ? pbch : { ...pbch, ssbIndex: Math.floor(scrambleOffset / bitsSent(code)) };
  });
}

/** In a search of DCI: each frame's payload, and the size and RNTI that it was decoded with or implies. */
export function readDci(codes: PolarCode[], { messages }: DecodedFrames, candidate: Uint8Array): Partial<Decoded> {
  const stored = widest(codes);
  if (stored.nr !== 'dci' || (codes.length === 1 && !stored.blind)) return {};
  const payloadBits = Uint16Array.from(candidate, (index) => ownPayloadBits(codes[index]));
  const payloads = new Uint8Array(candidate.length * ownPayloadBits(stored));
  const rnti = Uint16Array.from(candidate, (index, frame) => {
    const bits = frameOf(messages, frame, stored.k).subarray(0, codes[index].k);
    payloads.set(bits.subarray(0, payloadBits[frame]), frame * ownPayloadBits(stored));
    return codes[index].rnti ?? splitBlindDci(codes[index], bits).rnti[0];
  });
  return { messages: payloads, rnti, ...(codes.some(({ k }) => k !== stored.k) && { payloadBits }) };
}
