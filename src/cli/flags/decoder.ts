import type { Option } from 'commander';
import { DECODER_NAMES } from '../../backend/decoders.js';
import { number, numbers, parsed, word } from './option.js';

export const decoderFlags = (isList: boolean): Option[] => [
  parsed(`--decoder <${isList ? 'list' : 'name'}>`, `${DECODER_NAMES.join(', ')} (default w2scan)`, (text) =>
    isList ? text.split(',').map((name) => name.trim()) : text,
  ),
  (isList ? numbers : number)('--alpha <α>', "w2scan's half window over the best box window's (default 1)"),
  (isList ? numbers : number)('--list <size>', 'list size, from 1 to 1024 (default 8)'),
  number('--iterations <count>', 'the most iterations (default log2 N + 1 for SCAN, 50 for BP)'),
  number('--bp-iterations <count>', "BP's most iterations, where they are to differ from SCAN's"),
  number('--flips <count>', 'how many decisions sc-flip inverts, one at a time (default 16)'),
  word('--no-early-stop', 'run every iteration; list decoders run their whole list on every frame'),
  word('--rule <exact|min-sum>', 'default exact'),
  word('--wide', 'the exact rule on LLRs, not ratios: slower, but right at any scale (default: where needed)'),
  word('--no-wide', 'the exact rule on ratios throughout'),
  numbers(
    '--quantize <bits,fraction[,inner]>',
    "min-sum in fixed point: a channel LLR's bits, those after the point, and an inner message's bits (default bits + 2)",
  ),
];
