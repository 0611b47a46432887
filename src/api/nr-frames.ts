import { decodeAtAnyScale } from '../backend/any-scale.js';
import type { Backend, DecodedFrames, DecodeJob } from '../backend/backend.js';
import { copyFrame, withFrames } from '../backend/some-frames.js';
import { blindDci } from '../code/blind-dci.js';
import { bitsSent, defineCode, type PolarCode } from '../code/polar-code.js';
import { InputError } from '../errors.js';
import { checkCell, L_MAX_VALUES, MAX_CELL_ID } from '../nr/pbch.js';
import type { OptionsOf, OtherSettings, SettingTable } from '../setting.js';
import { wholeNumber } from '../values.js';

// What a 5G receiver does not know beforehand: a DCI frame's RNTI, and which SS/PBCH block it has caught.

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

export function resolveCell(code: PolarCode, { cellId, lMax }: CellOptions): Required<CellOptions> | undefined {
  const setting = cellId === undefined ? 'lMax' : 'cellId';
  const isGiven = (cellId ?? lMax) !== undefined;
  if (code.nr !== 'pbch') {
    if (isGiven) throw new InputError(`${setting} is for PBCH frames: give --nr pbch, or drop it`, setting);
    return undefined;
  }
  const scramblingCell = code.scramble !== undefined && code.scramble <= MAX_CELL_ID ? code.scramble : undefined;
  const cell = { cellId: cellId ?? scramblingCell!, lMax: lMax ?? 8 };
  if (cell.cellId === undefined) {
    if (isGiven) throw new InputError('lMax describes a cell: give its --cell-id too', 'cellId');
    return undefined;
  }
  checkCell(cell.cellId, cell.lMax);
  if (code.scramble !== undefined && code.scramble !== cell.cellId)
    throw new InputError(
      `PBCH is scrambled by its cell ID, ${cellId}, not by ${code.scramble}: drop --scramble`,
      'cellId',
    );
  return cell;
}

/** The codes that a frame may be of, the likeliest first. A cell's blocks each have their own stretch of scrambling. */
export function candidateCodes(code: PolarCode, cell?: Required<CellOptions>): PolarCode[] {
  if (code.nr === 'dci' && code.rnti === undefined) return [blindDci(code)];
  if (!cell || code.scrambleOffset !== undefined) return [code];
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

/** Decodes with the first code, and then the frames that still fail with each of the others. */
export async function decodeWithAny(
  backend: Backend,
  job: DecodeJob,
  codes: PolarCode[],
  frames: number,
): Promise<Searched> {
  const whole = await decodeAtAnyScale(backend, { ...job, code: codes[0] }, frames);
  const candidate = new Uint8Array(frames);
  for (let index = 1; index < codes.length; index++) {
    const failed = Array.from(whole.passed).flatMap((passed, frame) => (passed ? [] : frame));
    if (failed.length === 0) break;
    const rest = { ...withFrames(job, failed, frames), code: codes[index] };
    const part = await decodeAtAnyScale(backend, rest, failed.length);
    failed.forEach((frame, i) => {
      if (!part.passed[i]) return;
      candidate[frame] = index;
      copyFrame(part, i, whole, frame);
    });
  }
  return { ...whole, candidate };
}
