import { RATE_MATCHINGS } from '../../code/pattern.js';
import { CRC_NAMES } from '../../index.js';
import { NR_CHAINS } from '../../nr/sizes.js';
import { CONSTRUCTIONS } from '../../simulate/settings/code.js';
import { box, choice, number, rare, text, when, word, type Field, type Settings } from './field.js';

const isOwn = ({ nr }: Settings): boolean => nr === 'none';

// prettier-ignore
export const codeFields = (designDefault: string, permutationDefault: string): Field[] => [
  choice('nr', '5G chain', ['none', ...NR_CHAINS], 'A control channel of 3GPP TS 38.212, which settles the whole code from K and E.'),
  ...when(isOwn, number('n', 'Length N', '1024', 'Bits in a codeword: a power of two, up to 32768.')),
  ...when(({ nr }) => nr !== 'pbch',
    number('k', 'Payload K', 'half', 'Message bits in a frame, without the CRC.'),
    number('e', 'Bits sent E', 'N', 'Any other length than N, reached by shortening, puncturing or repetition.'),
  ),
  ...when(({ nr }) => nr === 'dci', word('rnti', 'RNTI', 'none', "The user's identity, which masks the CRC. Decoding without it reports the one that each frame implies.")),
  ...when(isOwn,
    choice('construction', 'Construction', ['', ...CONSTRUCTIONS], "How the bit channels that carry the message are chosen. The default is the Gaussian approximation, or in a simulation of erasures Bhattacharyya's.", { placeholder: 'default' }),
    choice('crc', 'CRC', ['none', ...CRC_NAMES], 'Check bits beside the payload. A list decoder needs them to pick its path.'),
    ...rare(
      ...when(({ construction }) => construction !== '5g' && construction !== 'rm',
        number('design-variance', 'Design variance', designDefault, 'The noise σ² that the construction is made for.'),
      ),
      text('permutation', 'Permutation seed', permutationDefault, 'Shuffles the bits in time, so that a burst of noise is spread over the code. A number, or none.'),
      text('precoder', 'Precoder', 'none', "Makes frozen bits depend on earlier ones, for SC and lists: random, or a PAC code's polynomial such as 0o133."),
      ...when(({ e }) => e.trim() !== '',
        choice('rate-matching', 'Rate matching', ['auto', ...RATE_MATCHINGS], 'How N bits become E. Auto goes by the rate.'),
      ),
      ...when(({ crc }) => crc !== 'none',
        number('crc-ones', 'CRC leading ones', '0', 'The CRC also covers this many ones, which are not sent.'),
        word('crc-init', 'CRC start', '0', "The CRC register's first value."),
        word('crc-mask', 'CRC mask', '0', 'A value that is XORed into the CRC.'),
      ),
      box('systematic', 'Systematic', 'The message stands in the codeword itself. It lowers the bit error rate.'),
      box('bit-reversed', 'Bit-reversed', "The codeword is sent in bit-reversed order, as in Arıkan's paper."),
    ),
  ),
  ...rare(
    word('scramble', 'Scrambling c_init', 'none', "The seed of 5G's Gold sequence, which is XORed into the bits sent."),
    ...when(({ scramble }) => scramble.trim() !== '',
      number('scramble-offset', 'Scrambling offset', '0', 'Where in that sequence a frame starts.'),
    ),
  ),
];
