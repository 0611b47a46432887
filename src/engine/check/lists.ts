import type { DecoderOptions } from '../../decode/decoder.js';
import type { CodeOptions } from '../../design/code-settings.js';
import { AWGN, checkDecoder, checkDrawing, CODE, type Check } from './agreement.js';

const PAC: CodeOptions = { n: 128, k: 64, construction: 'rm', precoder: '0o133', permutation: 1 };
const RANDOM: CodeOptions = { ...CODE, precoder: 'random' };
/** More paths than a workgroup has invocations, and no multiple of them. */
const LONG_LIST = 300;

function listCheck(name: string, settings: DecoderOptions, code: CodeOptions): Check {
  return [name, (pair) => checkDecoder(pair, { ...settings, decoder: 'scl' }, AWGN, code)];
}

export const LIST_CHECKS: Check[] = [
  ['PAC encoder', (pair) => checkDrawing(pair, AWGN, PAC)],
  listCheck('scl, PAC code', {}, PAC),
  listCheck('scl, random precoder', {}, RANDOM),
  listCheck(
    `scl, list ${LONG_LIST}`,
    { list: LONG_LIST, earlyStop: false },
    { n: 32, k: 16, crc: 'crc6', permutation: 1 },
  ),
];
