import { Option, type Command } from 'commander';
import type { EngineOptions } from '../api/open-backend.js';
import { DECODER_NAMES } from '../backend/decoders.js';
import { CRC_NAMES } from '../code/crc.js';
import { InputError } from '../errors.js';
import { OUTPUT_FORMATS } from '../io/frame-writer.js';
import { SET_MEANINGS } from '../io/index-files.js';
import { INPUT_FORMATS } from '../io/open-matrix.js';
import { parseNumber, parseNumberList } from '../simulate/lists.js';
import { note } from './terminal.js';

// Flags have no defaults here: the library has them, and checks every value.

function parsed(flags: string, description: string, parse: (text: string, setting: string) => unknown): Option {
  const option = new Option(flags, description);
  return option.argParser((text) => parse(text, option.name()));
}

export const word = (flags: string, description: string): Option => new Option(flags, description);
export const number = (flags: string, description: string): Option => parsed(flags, description, parseNumber);
export const choice = (flags: string, description: string, choices: readonly string[]): Option =>
  word(flags, description).choices(choices);
const numbers = (flags: string, description: string): Option => parsed(flags, description, parseNumberList);

function parseShard(text: string): { index: number; count: number } {
  const match = /^(\d+)\/(\d+)$/.exec(text);
  if (!match) throw new InputError(`shard cannot be "${text}": use I/COUNT with I from 0, such as 0/4`);
  return { index: Number(match[1]), count: Number(match[2]) };
}

export const codeFlags = (): Option[] => [
  number('--n <N>', 'code length, a power of two from 2 to 32768 (default 1024)'),
  number('--k <K>', 'payload bits (default N/2)'),
  word(
    '--construction <name|file>',
    'ga (default), mc, bhattacharyya, 5g, or a .pc order, index list, mask or code file',
  ),
  choice('--construction-is <meaning>', 'what a list or mask holds, where it does not show', SET_MEANINGS),
  choice('--index-base <base>', "where a list's indices start, where it does not show", ['0', '1']),
  number('--design-variance <V>', "the σ² to design for (default: each point's; 0.5 for encode and decode)"),
  word('--systematic', 'put the message in the codeword'),
  word('--bit-reversed', 'send the codeword in bit-reversed order'),
  word('--crc <crc>', `none (default), ${CRC_NAMES.join(', ')}, or a polynomial such as 0x107`),
  word('--permutation <none|seed|file>', 'default: drawn from --seed in simulations, none for files'),
  word('--code <file>', 'all of the above, as saved by construct'),
];

/** Simulations take a list of noise levels, files one. */
export const noiseFlags = (isList: boolean): Option[] => {
  const [level, value] = isList ? [numbers, '<list>'] : [number, '<value>'];
  return [
    word('--channel <awgn|bsc>', 'default awgn, or bsc with --crossover'),
    level(`--variance ${value}`, `mean noise variance${isList ? ': a,b,c or start:stop:step' : ''}`),
    level(`--ebn0 ${value}`, 'the same as Eb/N0 in dB'),
    level(`--esn0 ${value}`, 'the same as Es/N0 in dB'),
    level(`--crossover ${value}`, 'mean crossover probability of the BSC'),
  ];
};

export const profileFlags = (): Option[] => [
  word('--profile <name>', 'piecewise (default), stationary or sinusoidal'),
  number('--lambda <λ>', 'mean piece length (default 64)'),
  numbers('--states <list>', 'relative noise levels of the pieces (default 0,1,2)'),
  number('--period <symbols>', "the sinusoid's period (default 256)"),
  number('--depth <0…1>', "the sinusoid's depth (default 0.9)"),
];

export const decoderFlags = (isList: boolean): Option[] => [
  parsed(`--decoder <${isList ? 'list' : 'name'}>`, `${DECODER_NAMES.join(', ')} (default w2scan)`, (text) =>
    isList ? text.split(',').map((name) => name.trim()) : text,
  ),
  (isList ? numbers : number)('--alpha <α>', "w2scan's half window over the best box window's (default 1)"),
  (isList ? numbers : number)('--list <size>', 'list size, from 1 to 32 (default 8)'),
  number('--iterations <count>', 'the most SCAN iterations (default log2 N + 1)'),
  word('--no-early-stop', 'run every iteration; list decoders skip their first try with SC'),
  word('--rule <exact|min-sum>', 'default exact'),
];

export const threadFlags = (): Option[] => [
  number('--workers <count>', 'threads (default: one a core)'),
  word('--browser <path>', 'Chrome or Chromium, for the GPU (default: CHROME_PATH, or an installed one)'),
];

export const engineFlags = (): Option[] => [
  word('--backend <auto|gpu|cpu>', 'auto (default) takes a hardware GPU, else the CPU'),
  word('--estimate-on <host|gpu>', "where the GPU back end solves w2scan's QP (default host)"),
  number('--batch <frames>', 'frames in one job (default: from the measured speed)'),
  ...threadFlags(),
];

export const seedFlag = (): Option => number('--seed <seed>', 'default 1');
export const framesFlag = (): Option => number('--frames <count>', 'frames a point; alone, exactly this many');
export const mismatchFlag = (): Option =>
  number('--mismatch <factor>', 'tell the decoders this multiple of the true mean noise');
export const jsonFlag = (): Option => word('--json', 'print JSON instead of a table');
export const forceFlag = (): Option => word('--force', 'replace existing results');

export const stopFlags = (): Option[] => [
  framesFlag(),
  number('--errors <count>', 'frame errors a point (default, with no other limit: 100, or 10^6 frames)'),
  number('--time <seconds>', 'seconds a point'),
];

export const savingFlags = (): Option[] => [
  word('--resume', 'carry on from the saved results, or extend them'),
  forceFlag(),
  parsed('--shard <I/COUNT>', 'take every COUNTth frame, from frame I', parseShard),
];

export const fileFlags = (): Option[] => [
  word('--out <file>', '.csv, .tsv, .txt, .npy or .f32 (default: CSV on stdout)'),
  choice('--output-format <format>', "instead of the one that --out's name implies", OUTPUT_FORMATS),
  choice('--input-format <format>', 'for raw float32 from stdin or under another name', INPUT_FORMATS),
  word('--variable <name>', 'which array of a .mat file'),
  choice('--frames-in <way>', 'which way a square matrix holds its frames', ['rows', 'columns']),
  choice('--decimal <mark>', 'whether 1,5 is two numbers or one, where the file does not show', ['point', 'comma']),
];

/** Adds a command with its flags under headings. */
export function addCommand(
  program: Command,
  usage: string,
  description: string,
  groups: Record<string, Option[]>,
): Command {
  const command = program.command(usage).description(description);
  for (const [heading, options] of Object.entries(groups)) {
    for (const option of options) command.addOption(option.helpGroup(`${heading}:`));
  }
  return command;
}

/** The flags of these groups that the user gave. */
export function given<Flags>(command: Command, ...groups: Option[][]): Flags {
  const names = groups.flat().map((option) => option.attributeName());
  const typed = names.filter((name) => command.getOptionValueSource(name) === 'cli');
  return Object.fromEntries(typed.map((name) => [name, command.getOptionValue(name)])) as Flags;
}

export function engineOptions(command: Command): EngineOptions {
  return { ...given<EngineOptions>(command, engineFlags()), onNotice: note };
}
