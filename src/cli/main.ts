#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { packagePath } from '../node/system.js';
import { InputError, noteOf, wordNote } from '../options/errors.js';
import { benchCommand } from './bench/command.js';
import { CHAIN_COMMANDS } from './chain.js';
import { addCommand } from './command.js';
import { DECODING_COMMANDS } from './decode.js';
import { MACHINE_COMMANDS } from './machine.js';
import { servePython } from './pipe.js';
import { RESULTS_COMMANDS } from './results.js';
import { SIMULATING_COMMANDS } from './simulate.js';
import { asFlag, Interrupted, interruption, listenForSignals, note } from './terminal.js';

const { version, description } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));

const program = new Command('w2scan')
  .description(description)
  .version(version)
  .exitOverride()
  .configureOutput({ outputError: () => undefined });

const COMMANDS = [
  ...SIMULATING_COMMANDS,
  ...CHAIN_COMMANDS,
  ...DECODING_COMMANDS,
  ...RESULTS_COMMANDS,
  benchCommand,
  ...MACHINE_COMMANDS,
];
for (const spec of COMMANDS) addCommand(program, spec);
program.command('pipe <version>', { hidden: true }).action((theirs) => servePython(theirs, version));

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
