import type { Option } from 'commander';
import { CRC_NAMES } from '../../code/crc.js';
import { SET_MEANINGS } from '../../io/index-files.js';
import { choice, number, word } from './option.js';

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
