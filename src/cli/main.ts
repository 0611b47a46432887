#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { packagePath } from '../node/static-server.js';
import { InputError, noteOf, wordNote } from '../options/errors.js';
import { addAppCommand } from './app.js';
import { addBenchCommand } from './bench/command.js';
import { addCellsCommand } from './cells.js';
import { addChainCommands } from './chain.js';
import { addCheckCommand } from './check.js';
import { addCompareCommand } from './compare.js';
import { addDecodeCommand } from './decode.js';
import { forceFlag } from './flags.js';
import { addMergeCommand } from './merge.js';
import { allowReplacingResults } from './output-files.js';
import { addPaperCommand } from './paper.js';
import { addPipeCommand } from './pipe.js';
import { addPlotCommand } from './plot.js';
import { addSimulateCommand } from './simulate.js';
import { asFlag, Interrupted, interruption, listenForSignals, note } from './terminal.js';
import { addWeightsCommand } from './weights.js';

const { version, description } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));

const program = new Command('w2scan')
  .description(description)
  .version(version)
  .exitOverride()
  .configureOutput({ outputError: () => undefined });

// prettier-ignore
for (const add of [addSimulateCommand, addPaperCommand, addCompareCommand, addChainCommands, addDecodeCommand, addCellsCommand,
  addWeightsCommand, addBenchCommand, addMergeCommand, addPlotCommand, addCheckCommand, addAppCommand, addPipeCommand]) add(program);

// No command that writes files replaces results unasked, so each has the flag that asks.
for (const command of program.commands) {
  const has = (flag: string): boolean => command.options.some(({ long }) => long === flag);
  if (has('--out') && !has('--force')) command.addOption(forceFlag().helpGroup('Files:'));
  command.hook('preAction', () => command.opts().force && allowReplacingResults());
}

/** Prints one line, and returns the exit code: 2 for bad input, 1 for any other failure. */
function report(error: unknown): number {
  if (error instanceof CommanderError && /^commander\.(help|version)/.test(error.code)) return error.exitCode && 2;
  const line = wordNote(noteOf(error), asFlag)
    .replace(/^error: /, '')
    .replace(/\s*\n\s*/g, ' ');
  note(`w2scan: ${line}${error instanceof CommanderError ? '; --help lists the commands and flags' : ''}`);
  if (error instanceof Interrupted) return error.exitCode;
  return error instanceof InputError || error instanceof CommanderError ? 2 : 1;
}

listenForSignals();
process.exitCode = await program.parseAsync().then(() => process.exitCode, report);
// Work that an interrupted run left on the device would keep the process alive.
if (interruption.aborted) process.exit();
