import { nrPadding, RNTI_BITS } from '../nr/sizes.js';
import { crcRemainder, crcStep, parseCrc, type Crc } from './crc.js';
import { blockCount, ownPayloadBits, reverseBits, type PolarCode } from './polar-code.js';

// Where the payload stands among a block's bit channels, and how the other message bits follow from it.

/** The length of the cyclic register of TS 38.212, section 5.3.1.2. */
const PARITY_CHECK_PERIOD = 5;

/** The bit at `position` is `constant` plus the bits at `covered`, modulo 2. */
export interface ParityRule {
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
  const blocks = Array.from({ length: blockCount(code) }, (_, block) => payload.map((bit) => block * code.n + bit));
  // An odd payload in two blocks starts with a filler 0.
  return blocks.flat().slice(-code.k);
}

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

function crcRules(code: PolarCode): ParityRule[] {
  const crc = parseCrc(code.crc);
  const channels = messageChannels(code);
  const payload = asFed(crc, channels.payload);
  const constants = blockCrc(code, new Uint8Array(payload.length));
  // What a 1 at each place of the payload adds to the CRC.
  const remainders = new Uint32Array(payload.length);
  let register = crcRemainder(crc, new Uint8Array(paddingOf(code)), crc.taps);
  for (let i = payload.length - 1; i >= 0; i--, register = crcStep(crc, register, 0))
    remainders[i] = asSent(crc, register);
  return channels.crc.slice(0, crc.width - (code.blind ? RNTI_BITS : 0)).map((position, j) => {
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
