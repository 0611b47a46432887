import type { Command } from 'commander';
import { blockTable, cellLines, NO_BLOCK } from '../decode/cell-report.js';
import { CAPTURE_SETTINGS, CELL_SEARCH_SETTINGS, findCells } from '../decode/cells.js';
import type { ByteSource } from '../formats/byte-source.js';
import { formatJson } from '../formats/documents/results.js';
import { say } from '../options/errors.js';
import { addCommand, engineFlags, engineOptions, flags, given, jsonFlag, rare } from './flags.js';
import { withInput } from './input-files.js';
import { clearProgress, note, print, showProgress, table } from './terminal.js';

async function showCells(source: ByteSource, { json }: { json?: boolean }, command: Command): Promise<void> {
  let found = 0;
  const { blocks } = await findCells(source, {
    ...given(command, { ...CELL_SEARCH_SETTINGS, ...CAPTURE_SETTINGS }),
    ...engineOptions(command),
    onNote: (line) => note(say`${source.name}: ${line}`),
    onBlock: () => found++,
    onProgress: (done, total) => showProgress(done / total, `${done} of ${total} samples, ${found} blocks`),
  }).finally(clearProgress);
  if (blocks.length === 0) note(NO_BLOCK);
  if (json) await print(formatJson({ blocks }));
  else if (blocks.length > 0) await print(`${table(blockTable(blocks))}${cellLines(blocks).join('\n')}\n`);
}

export function addCellsCommand(program: Command): void {
  addCommand(
    program,
    'cells <file>',
    'find the 5G cells in a raw I/Q recording, and read their MIBs; - is stdin',
    {
      Search: flags(CELL_SEARCH_SETTINGS),
      Files: [...flags(CAPTURE_SETTINGS), jsonFlag()],
      Engine: engineFlags().map(rare),
    },
    [
      'capture.cf32 --sample-rate 23.04e6 --centre-frequency 3619.2e6',
      'capture.cs16 --sample-rate 15.36e6 --ssb-offset 0 --scs 30 --json',
    ],
  ).action((path: string, options: { json?: boolean }, command: Command) =>
    withInput(path, (source) => showCells(source, options, command)),
  );
}
