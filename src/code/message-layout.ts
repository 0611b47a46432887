// Where the payload stands among a block's bit channels, and how the other message bits follow from it.
import { nrPadding, RNTI_BITS } from '../nr/sizes.js';
import { maskOf, reverseBits, transposeSum, wordCount } from './bits.js';
import { type Crc, crcRemainder, crcStep, parseCrc } from './crc.js';
import { blockCount, ownPayloadBits, type PolarCode } from './polar-code.js';
import { HISTORY_BITS, isDynamic, PARITY_CHECK_PERIOD, takesIn } from './precoder.js';

/** The bit at `position` is `constant` plus the bits at `covered`, modulo 2. */
interface ParityRule {
  position: number;
  covered: number[];
  constant: number;
}

/** One block's bit channels for its payload, and for its CRC with the highest bit first. */
function messageChannels(code: PolarCode): { payload: number[]; crc: number[] } {
  const order = code.messageOrder ?? code.informationSet;
  const payloadBits = order.length - parseCrc(code.crc).width;
  return { payload: order.slice(0, payloadBits), crc: order.slice(payloadBits) };
}

/** For each of a frame's K bits, its block times N plus its bit channel. */
export function payloadPositions(code: PolarCode): number[] {
  const { payload, crc } = messageChannels(code);
  if (code.blind) return [...payload, ...crc.slice(-RNTI_BITS)];
  const second = blockCount(code) > 1 ? payload.map((bit) => code.n + bit) : [];
  // An odd payload in two blocks starts with a filler 0.
  return payload.concat(second).slice(-code.k);
}

/** How many CRC bits a decoder can check. */
export const checkedBits = ({ crc, blind }: Pick<PolarCode, 'crc' | 'blind'>): number =>
  parseCrc(crc).width - (blind ? RNTI_BITS : 0);

const paddingOf = (code: PolarCode): number => (code.nr ? nrPadding(code.nr, ownPayloadBits(code)) : 0);

/** The payload's bits, or their places, in the order in which they enter the CRC. */
const asFed = (crc: Crc, payload: number[]): number[] =>
  crc.reflectsInput ? payload.map((_, i) => payload[i ^ 7]) : payload;

/** A register as it is sent, with its first bit highest. */
const asSent = ({ reflectsOutput, width }: Crc, register: number): number =>
  reflectsOutput ? reverseBits(register, 2 ** width) : register;

/** One block's CRC as it is sent, masks included. */
export function blockCrc(code: PolarCode, payload: Iterable<number>): number {
  const crc = parseCrc(code.crc);
  const { crcInit = crc.init ?? 0, crcOnes = 0, crcMask = 0, rnti = 0 } = code;
  const covered = [new Uint8Array(crcOnes).fill(1), asFed(crc, [...payload]), new Uint8Array(paddingOf(code))];
  const register = covered.reduce((register: number, bits) => crcRemainder(crc, bits, register), crcInit);
  return (asSent(crc, register) ^ (crc.mask ?? 0) ^ crcMask ^ rnti) >>> 0;
}

/** Several stages of a plan ask for the same code's. That code must not change afterwards. */
const rulesOfCode = new WeakMap<PolarCode, ParityRule[]>();

export function crcRules(code: PolarCode): ParityRule[] {
  if (!rulesOfCode.has(code)) rulesOfCode.set(code, deriveCrcRules(code));
  return rulesOfCode.get(code)!;
}

function deriveCrcRules(code: PolarCode): ParityRule[] {
  const crc = parseCrc(code.crc);
  const channels = messageChannels(code);
  const payload = asFed(crc, channels.payload);
  const constants = blockCrc(code, Array<number>(payload.length).fill(0));
  // What a 1 at each place of the payload adds to the CRC.
  const remainders = new Uint32Array(payload.length);
  let register = crcRemainder(crc, new Uint8Array(paddingOf(code)), crc.taps);
  for (let i = payload.length - 1; i >= 0; i--, register = crcStep(crc, register, 0))
    remainders[i] = asSent(crc, register);
  return channels.crc.slice(0, checkedBits(code)).map((position, j) => {
    const shift = crc.width - 1 - j;
    const covered = payload.filter((_, i) => (remainders[i] >>> shift) & 1);
    return { position, covered, constant: (constants >>> shift) & 1 };
  });
}

/** A parity-check bit may cover CRC bits. Their own rules then stand in for them. */
function parityCheckRule(position: number, { informationSet }: PolarCode, crc: ParityRule[]): ParityRule {
  const sources = informationSet.filter((bit) => bit < position && (position - bit) % PARITY_CHECK_PERIOD === 0);
  const terms = sources.map((bit) => crc.find((rule) => rule.position === bit) ?? { covered: [bit], constant: 0 });
  return {
    position,
    covered: informationSet.filter((bit) => terms.filter(({ covered }) => covered.includes(bit)).length % 2 === 1),
    constant: terms.reduce((sum, { constant }) => sum ^ constant, 0),
  };
}

/** All that a block's message obeys. The rules cover only its payload, so they hold in any order. */
export function parityRules(code: PolarCode): ParityRule[] {
  const crc = crcRules(code);
  return [...crc, ...(code.parityChecks ?? []).map((position) => parityCheckRule(position, code, crc))];
}

/** A table with a row for each rule: one word, and then a mask of N bits. */
function rowsOf(
  { n }: PolarCode,
  rules: ParityRule[],
  fill: (rule: ParityRule, row: Uint32Array) => void,
): Uint32Array {
  const width = 1 + wordCount(n);
  const rows = new Uint32Array(rules.length * width);
  rules.forEach((rule, i) => fill(rule, rows.subarray(i * width)));
  return rows;
}

/** The highest bit of a row's first word. Positions are far below it. */
const ROW_CONSTANT = 2 ** 31;

/**
 * The CRC and 5G's parity-check bits as checks on packed words. Each row is the position of one check bit, plus
 * {@link ROW_CONSTANT} if it is inverted, then a mask of that bit and the bits that it depends on.
 */
export function crcParityRows(code: PolarCode): Uint32Array {
  return rowsOf(code, parityRules(code), ({ position, covered, constant }, row) => {
    row[0] = position + constant * ROW_CONSTANT;
    row.set(maskOf(code.n, covered.concat(position)), 1);
  });
}

/**
 * The CRC as parity checks on a block's codeword, so that a list can test a path without reading off its message.
 * Each row is the parity, then a mask. `masks` are the precoder's.
 */
export function codewordChecks(code: PolarCode, masks: Uint32Array): Uint32Array {
  const { n, informationSet, systematic } = code;
  const covered = new Uint8Array(n);
  return rowsOf(code, crcRules(code), ({ position, covered: others, constant }, row) => {
    covered.fill(0)[position] = 1;
    for (const bit of others) covered[bit] = 1;
    // A sum of bits of v becomes one of bits of u, by putting in each one's definition, the latest first.
    for (let i = informationSet.length - 1; masks.length > 0 && i >= 0; i--) {
      const bit = informationSet[i];
      for (let age = 0; covered[bit] && isDynamic(masks, bit) && age < Math.min(i, HISTORY_BITS); age++)
        covered[informationSet[i - 1 - age]] ^= takesIn(masks, bit, age);
    }
    if (!systematic) transposeSum(covered);
    row[0] = constant;
    for (let bit = 0; bit < n; bit++) row[1 + (bit >>> 5)] |= covered[bit] << bit;
  });
}

export const KERNEL_CONSTANTS = { u32: { ROW_CONSTANT } };
