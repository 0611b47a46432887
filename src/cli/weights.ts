import type { Command } from 'commander';
import { countWeights, WEIGHT_SETTINGS } from '../code/weights.js';
import { makeCode } from '../design/make-code.js';
import { formatJson } from '../formats/documents/results.js';
import { codeOptions, describeCode } from './code-options.js';
import { addCommand, codeFlags, engineFlags, engineOptions, flags, given, jsonFlag } from './flags.js';
import { clearProgress, interruption, note, print, showProgress, table } from './terminal.js';

async function showWeights({ json }: { json?: boolean }, command: Command): Promise<void> {
  const options = await codeOptions(command);
  const { upTo } = given(command, WEIGHT_SETTINGS);
  const code = await makeCode({ ...options, ...engineOptions(command), signal: interruption });
  const onProgress = (share: number, weight: number): void => showProgress(share, `words of weight up to ${weight}`);
  const weights = await countWeights(code, { upTo, signal: interruption, onProgress }).finally(clearProgress);
  note(describeCode(code, options));
  if (json) return print(formatJson(weights));
  const rows = Object.entries(weights.counts).map((cells) => cells.map(String));
  await print(
    `minimum distance ${weights.minimumDistance ?? `above ${upTo}`}\n${table([['weight', 'words'], ...rows])}`,
  );
}

export function addWeightsCommand(program: Command): void {
  addCommand(
    program,
    'weights',
    "find a code's minimum distance, and count its words of low weight",
    { Code: codeFlags(), Count: [...flags(WEIGHT_SETTINGS), jsonFlag()], Engine: engineFlags() },
    ['--n 128 --k 64 --construction rm --precoder 0o133 --up-to 18'],
  ).action(showWeights);
}
