import { blindDci, defineCode, nrCode, splitBlindDci } from '../code/define-code.js';
import { bitsSent, ownPayloadBits, type PolarCode } from '../code/polar-code.js';
import type { Backend, DecodedFrames, DecodeJob } from '../engine/backend.js';
import { frameOf } from '../engine/frames.js';
import { checkCell, L_MAX_VALUES, MAX_CELL_ID } from '../nr/pbch.js';
import { InputError, say } from '../options/errors.js';
import type { CheckedOf, OptionsOf, OtherSettings, SettingTable } from '../options/setting.js';
import { distinct, listOf, wholeNumber } from '../options/values.js';
import { decodeAtAnyScale } from './any-scale.js';
import { copyFrame, withFrames } from './some-frames.js';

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

export type SearchOptions = OptionsOf<typeof SEARCH_SETTINGS>;

export function resolveCell(code: PolarCode, { cellId, lMax }: CellOptions): Required<CellOptions> | undefined {
  const setting = cellId === undefined ? 'lMax' : 'cellId';
  const isGiven = (cellId ?? lMax) !== undefined;
  if (code.nr !== 'pbch') {
    if (isGiven) throw new InputError(say`{${setting}} is for PBCH frames: give {nr pbch}, or drop it`);
    return undefined;
  }
  const scramblingCell = code.scramble !== undefined && code.scramble <= MAX_CELL_ID ? code.scramble : undefined;
  const cell = { cellId: cellId ?? scramblingCell!, lMax: lMax ?? 8 };
  if (cell.cellId === undefined) {
    if (isGiven) throw new InputError(say`{lMax} describes a cell: give its {cellId} too`, 'cellId');
    return undefined;
  }
  checkCell(cell.cellId, cell.lMax);
  if (code.scramble !== undefined && code.scramble !== cell.cellId)
    throw new InputError(
      say`PBCH is scrambled by its cell ID, ${cell.cellId}, not by ${code.scramble}: drop {scramble}`,
      'cellId',
    );
  return cell;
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
  if (search.sizes ?? search.rntis)
    throw new InputError(
      say`only DCI is tried with several sizes or RNTIs: give {nr dci}, or one value`,
      search.sizes ? 'sizes' : 'rntis',
    );
  if (nr === 'dci') return [blindDci(code)];
  if (!cell || scrambleOffset !== undefined || code.rateRecovered) return [code];
  const blocks = Array.from({ length: Math.min(8, cell.lMax) }, (_, block) =>
    defineCode({ ...code, scramble: cell.cellId, scrambleOffset: block * bitsSent(code) }),
  );
  // With no word of scrambling, the frame may have been descrambled.
  return code.scramble === undefined ? [code, ...blocks] : blocks;
}

export interface Searched extends DecodedFrames {
  /** For each frame, the index of the code under which it passed, or 0. */
  candidate: Uint8Array;
}

export const widest = (codes: PolarCode[]): PolarCode => codes.reduce((most, code) => (code.k > most.k ? code : most));

/** Rows of `from` bits as rows of `to`, cut or filled up with zeros. */
function resized(messages: Uint8Array, from: number, to: number): Uint8Array {
  return from === to
    ? messages
    : new Uint8Array((messages.length / from) * to).map((_, i) =>
        i % to < from ? messages[Math.floor(i / to) * from + (i % to)] : 0,
      );
}

/** Each DCI frame's payload, and the size and RNTI that it was decoded with or implies. */
export function readDci(
  codes: PolarCode[],
  { messages, candidate }: Pick<Searched, 'messages' | 'candidate'>,
): { messages: Uint8Array; rnti: Uint16Array; payloadBits?: Uint16Array } {
  const [stored, width] = [widest(codes).k, ownPayloadBits(widest(codes))];
  const payloads = new Uint8Array(candidate.length * width);
  const rnti = Uint16Array.from(candidate, (index, frame) => {
    const code = codes[index];
    const bits = frameOf(messages, frame, stored).subarray(0, code.k);
    payloads.set(bits.subarray(0, ownPayloadBits(code)), frame * width);
    return code.rnti ?? splitBlindDci(code, bits).rnti[0];
  });
  const payloadBits = Uint16Array.from(candidate, (index) => ownPayloadBits(codes[index]));
  return { messages: payloads, rnti, ...(codes.some(({ k }) => k !== stored) && { payloadBits }) };
}

/** Decodes with the first code, and then the frames that still fail with each of the others. Messages have the widest code's K. */
export async function decodeWithAny(
  backend: Backend,
  job: DecodeJob,
  codes: PolarCode[],
  frames: number,
): Promise<Searched> {
  const decodeAs = async (code: PolarCode, some: DecodeJob, count: number): Promise<DecodedFrames> => {
    const decoded = await decodeAtAnyScale(backend, { ...some, code }, count);
    return { ...decoded, messages: resized(decoded.messages, code.k, widest(codes).k) };
  };
  const whole = await decodeAs(codes[0], job, frames);
  const candidate = new Uint8Array(frames);
  for (let index = 1; index < codes.length; index++) {
    const failed = Array.from(whole.passed).flatMap((passed, frame) => (passed ? [] : frame));
    if (failed.length === 0) break;
    const part = await decodeAs(codes[index], withFrames(job, failed, frames), failed.length);
    failed.forEach((frame, i) => {
      if (!part.passed[i]) return;
      candidate[frame] = index;
      copyFrame(part, i, whole, frame);
    });
  }
  return { ...whole, candidate };
}
