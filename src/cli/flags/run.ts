import type { Option } from 'commander';
import { InputError } from '../../errors.js';
import { number, parsed, word } from './option.js';

function parseShard(text: string): { index: number; count: number } {
  const match = /^(\d+)\/(\d+)$/.exec(text);
  if (!match) throw new InputError(`shard cannot be "${text}": use I/COUNT with I from 0, such as 0/4`);
  return { index: Number(match[1]), count: Number(match[2]) };
}

export const seedFlag = (): Option => number('--seed <seed>', 'default 1');
export const framesFlag = (): Option => number('--frames <count>', 'frames a point; alone, exactly this many');
export const mismatchFlag = (): Option =>
  number('--mismatch <factor>', 'tell the decoders this multiple of the true mean noise');
export const samplingFlag = (): Option =>
  word('--sampling <plain|importance>', 'importance draws bad frames more often and weighs them (default plain)');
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
