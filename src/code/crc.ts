import { InputError } from '../errors.js';

/** Generator polynomials with their leading term. All but CRC-32 are from 3GPP TS 38.212, section 5.1. */
const NAMED_POLYNOMIALS = new Map([
  ['crc6', 0x61],
  ['crc11', 0xe21],
  ['crc16', 0x11021],
  ['crc24a', 0x1864cfb],
  ['crc24b', 0x1800063],
  ['crc24c', 0x1b2b117],
  ['crc32', 0x104c11db7],
]);

export const CRC_NAMES: readonly string[] = [...NAMED_POLYNOMIALS.keys()];

/** A CRC as 5G uses it: first bit highest, register starting at zero, nothing reflected or inverted. */
export interface Crc {
  /** `none`, one of {@link CRC_NAMES}, or the polynomial in hexadecimal. */
  readonly name: string;
  /** The number of check bits. */
  readonly width: number;
  /** The polynomial without its leading term. */
  readonly taps: number;
}

/** Reads `none`, a name, or a polynomial in hexadecimal with its leading term (`0x107` is x⁸+x²+x+1). */
export function parseCrc(text: string): Crc {
  const lower = String(text).toLowerCase();
  if (lower === 'none') return { name: 'none', width: 0, taps: 0 };
  const polynomial = NAMED_POLYNOMIALS.get(lower) ?? (/^0x[0-9a-f]+$/.test(lower) ? Number(lower) : NaN);
  if (!(polynomial >= 3 && polynomial < 2 ** 33 && polynomial % 2 === 1)) {
    throw new InputError(
      `unknown CRC "${text}": use none, ${CRC_NAMES.join(', ')}, or an odd polynomial of degree 1 to 32 ` +
        'with its leading term, such as 0x107',
      'crc',
    );
  }
  const width = polynomial.toString(2).length - 1;
  const name = CRC_NAMES.find((known) => NAMED_POLYNOMIALS.get(known) === polynomial);
  return { name: name ?? `0x${polynomial.toString(16)}`, width, taps: polynomial - 2 ** width };
}

/** The register after one more message bit. */
export function crcStep(crc: Crc, register: number, bit: number): number {
  const feedback = (register >>> (crc.width - 1)) ^ bit;
  return (((register << 1) & (2 ** crc.width - 1)) ^ (feedback ? crc.taps : 0)) >>> 0;
}

/** The check bits of a message as a number. Its highest bit is sent first. */
export function crcRemainder(crc: Crc, bits: Iterable<number>, start = 0): number {
  let register = start;
  for (const bit of bits) register = crcStep(crc, register, bit);
  return register;
}

/** What a polynomial gives, since many tables leave its leading term out. Undefined for a CRC that has a name. */
export function remarkOnCrc(text: string): string | undefined {
  const { name, width } = parseCrc(text);
  if (!name.startsWith('0x')) return undefined;
  const given = `the polynomial ${name} gives ${width} CRC bits`;
  const named = CRC_NAMES.map(parseCrc).find(({ taps }) => taps === Number(name));
  const meant = named?.width ?? 8 * Math.ceil(width / 8);
  if (meant === width) return given;
  const whole = `0x${(2 ** meant + Number(name)).toString(16)}`;
  return `${given}, for its highest bit is its leading term; if that was left out, CRC-${meant} is ${whole}`;
}
