import type { Option } from 'commander';
import { CRC_NAMES } from '../../code/crc.js';
import { InputError } from '../../errors.js';
import { INDEX_ORDERS, SET_MEANINGS } from '../../io/index-files.js';
import { choice, number, parsed, word } from './option.js';

/** Masks and identities are written in hexadecimal as often as not. */
function parseWord(text: string, setting: string): number {
  if (/^(\d+|0x[0-9a-f]+|0b[01]+)$/i.test(text)) return Number(text);
  throw new InputError(`${setting} cannot be "${text}": use a whole number, such as 4660 or 0x1234`, setting);
}

export const codeFlags = (): Option[] => [
  number('--n <N>', 'code length, a power of two from 2 to 32768 (default 1024, or one that suits --e)'),
  number('--k <K>', 'payload bits (default half of the bits sent)'),
  number('--e <E>', 'bits sent, any number up to 32768 (default N)'),
  word('--rate-matching <way>', 'auto (default), shorten, puncture or repeat'),
  word('--sub-blocks', "select the E bits after 5G's sub-block interleaver (default with --construction 5g)"),
  word('--nr <uci|dci|pbch>', 'the whole chain of TS 38.212, from --k and --e'),
  parsed('--rnti <R>', "mask the CRC's last 16 bits, as DCI does", parseWord),
  parsed('--scramble <c_init>', 'scramble the bits sent with the Gold sequence of TS 38.211', parseWord),
  number('--scramble-offset <bits>', 'where in that sequence a frame starts (default 0)'),
  word(
    '--construction <name|file>',
    'ga (default), tal-vardy, mc, bhattacharyya, 5g, rm, or a file: a .pc order, indices, scores, a mask or a code',
  ),
  choice('--construction-is <meaning>', 'what a list or mask holds, where it does not show', SET_MEANINGS),
  number('--construction-row <number>', 'which list of a file that holds several, from 1'),
  word('--construction-variable <name>', 'which array of a file that holds several'),
  choice('--index-base <base>', "where a list's indices start, where it does not show", ['0', '1']),
  choice('--index-order <order>', 'how a file numbers the bit channels (default natural)', INDEX_ORDERS),
  word('--fill <order>', "how the message fills a file's set: ascending (default), listed or reversed"),
  number('--design-variance <V>', "the σ² to design for (default: each point's; 0.5 for encode and decode)"),
  word('--precoder <precoder>', 'none (default), random, or a polynomial in octal for a PAC code, such as 0o133'),
  word('--systematic', 'put the message in the codeword'),
  word('--bit-reversed', 'send the codeword in bit-reversed order'),
  word('--crc <crc>', `none (default), ${CRC_NAMES.join(', ')}, or a polynomial with its leading term: 0x107`),
  number('--crc-ones <count>', 'the CRC also covers this many leading ones, which are not sent'),
  parsed('--crc-init <value>', "the CRC register's first value (default 0)", parseWord),
  parsed('--crc-mask <value>', 'XOR this into the CRC (default 0)', parseWord),
  word('--permutation <none|seed|file>', 'default: drawn from --seed in simulations, none for files'),
  word('--code <file>', 'all of the above, as saved by construct'),
];
