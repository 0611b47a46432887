import type { Command } from 'commander';
import { formatJson, parseResults } from '../formats/documents/results.js';
import { mergeResults, type NamedResults } from '../simulate/results/combine.js';
import { samplingNotes } from '../simulate/results/importance.js';
import { addCommand, forceFlag, jsonFlag, word } from './flags.js';
import { checkOutputs, readText } from './input-files.js';
import { refuseExisting, saveFile } from './output-files.js';
import { noteRevisions, ResultsTable } from './results-table.js';
import { withRunLock } from './run-lock.js';
import { note, print } from './terminal.js';

const MOST_NAMED = 20;

function listed(names: string[]): string {
  return (
    names.slice(0, MOST_NAMED).join(', ') + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '')
  );
}

export function addMergeCommand(program: Command): void {
  addCommand(program, 'merge <files...>', 'add up the shards of one experiment', {
    Files: [
      word('--out <file>', 'save the merged results and print their table (default: the results on stdout)'),
      jsonFlag(),
      forceFlag(),
    ],
  }).action(async (paths: string[], { out, json, force }: { out?: string; json?: boolean; force?: boolean }) => {
    const parts: NamedResults[] = [];
    for (const name of paths) parts.push({ name, results: parseResults(await readText(name), name) });
    const { results, missingShards, unfinished } = mergeResults(parts);
    checkOutputs(out ?? '-');
    if (out && !force) refuseExisting(out, 'add --force to replace it');
    if (out && out !== '-') await withRunLock(out, () => saveFile(out, formatJson(results)));
    if (out && out !== '-' && !json) await new ResultsTable(results.config, print).finish(results);
    else {
      await print(formatJson(results));
      samplingNotes(results).forEach((line) => note(line));
    }
    noteRevisions(results);
    if (missingShards.length > 0) note(`missing shards: ${listed(missingShards)}; the counts cover the others`);
    if (unfinished.length > 0) note(`unfinished: ${listed(unfinished)}; their counts so far are included`);
  });
}
