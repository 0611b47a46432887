import type { Option } from 'commander';
import { DECODER_NAMES } from '../../backend/decoders.js';
import { number, numbers, parsed, word } from './option.js';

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
