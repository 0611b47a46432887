import { describePbch } from '../nr/pbch.js';
import { say } from '../options/errors.js';
import { distinct } from '../options/values.js';
import type { CellBlock } from './cells.js';

// What the command and the app say of a search.

/** Titles, and a row for each block. */
export function blockTable(blocks: CellBlock[]): string[][] {
  return [
    ['sample', 'cell', 'block', 'SFN', 'half', 'MIB', 'GSCN', 'offset/kHz', 'SCS/kHz', 'CFO/Hz', 'SNR/dB'],
    ...blocks.map(({ sample, cellId, ssbIndex, sfn, halfFrame, mib, gscn, ssbOffsetHz, scs, cfoHz, snrDb }) =>
      [sample, cellId, ssbIndex, sfn, halfFrame, mib, gscn ?? '–', ssbOffsetHz / 1e3, scs, cfoHz, snrDb.toFixed(1)].map(
        String,
      ),
    ),
  ];
}

/** For each cell, the fields of its first MIB. */
export function cellLines(blocks: CellBlock[]): string[] {
  const nameOf = ({ cellId, ssbOffsetHz }: CellBlock): string => `${cellId} ${ssbOffsetHz}`;
  return distinct(blocks.map(nameOf)).map((name) => {
    const first = blocks.find((block) => nameOf(block) === name)!;
    return `cell ${first.cellId}: ${describePbch({ ...first, isMib: true, mib: Uint8Array.from(first.mib, Number) })}`;
  });
}

export const NO_BLOCK = say`found no SS/PBCH block: check the sample rate, the frequency, the sample type and that I and Q are not swapped, record 20 ms or more, or raise {maxCfo}`;
