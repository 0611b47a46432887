import { InputError } from '../options/errors.js';

/** Generator polynomials with their leading term. All but CRC-32 are from 3GPP TS 38.212, section 5.1. */
const NAMED_POLYNOMIALS: Record<string, number> = {
  ...{ crc6: 0x61, crc11: 0xe21, crc16: 0x11021, crc24a: 0x1864cfb, crc24b: 0x1800063, crc24c: 0x1b2b117 },
  crc32: 0x104c11db7,
};

/** Other names of plain polynomials, by width and use, as AFF3CT and the standards have them. */
// prettier-ignore
const POLYNOMIALS = new Map(Object.entries({
  '4-itu': 0x13, '5-itu': 0x35, '6-itu': 0x43, '6-5g': 0x61, '7-mmc': 0x89,
  '8': 0x107, '8-ccitt': 0x107, '8-smbus': 0x107, '8-dvb-s2': 0x1d5, '8-lte': 0x19b,
  '10-atm': 0x633, '11-5g': 0xe21, '12': 0x180f, '15-can': 0xc599,
  '16-ccitt': 0x11021, '16-xmodem': 0x11021, '16-ibm': 0x18005, '16-umts': 0x18005,
  '24-ltea': 0x1864cfb, '24-lte-a': 0x1864cfb, '24-lteb': 0x1800063, '24-lte-b': 0x1800063, 
  '24-5ga': 0x1864cfb, '24-5gb': 0x1800063, '24-5gc': 0x1b2b117, '32-gzip': 0x104c11db7, '32-castagnoli': 0x11edc6f41,
}));

/** Checksums of bytes, under their names in Greg Cook's catalogue: polynomial, first value, final XOR, reflection. */
const CHECKSUMS = new Map<string, [number, number, number, boolean]>([
  ['8-maxim-dow', [0x131, 0, 0, true]],
  ['16-ccitt-false', [0x11021, 0xffff, 0, false]],
  ['16-ibm-3740', [0x11021, 0xffff, 0, false]],
  ['16-kermit', [0x11021, 0, 0, true]],
  ['16-x-25', [0x11021, 0xffff, 0xffff, true]],
  ['16-arc', [0x18005, 0, 0, true]],
  ['16-modbus', [0x18005, 0xffff, 0, true]],
  ['32-iso-hdlc', [0x104c11db7, 0xffffffff, 0xffffffff, true]],
  ['32-bzip2', [0x104c11db7, 0xffffffff, 0xffffffff, false]],
  ['32-mpeg-2', [0x104c11db7, 0xffffffff, 0, false]],
  ['32-iscsi', [0x11edc6f41, 0xffffffff, 0xffffffff, true]],
  ['32c', [0x11edc6f41, 0xffffffff, 0xffffffff, true]],
]);

/** The short names that the option `crc` takes. It takes a polynomial too. */
export const CRC_NAMES: readonly string[] = Object.keys(NAMED_POLYNOMIALS);

/** By default as 5G uses it: first bit highest, register starting at zero, nothing reflected or inverted. */
export interface Crc {
  /** `none`, one of {@link CRC_NAMES}, a checksum's name or the polynomial in hexadecimal; then any reflection. */
  readonly name: string;
  /** The number of check bits. */
  readonly width: number;
  /** The polynomial without its leading term. */
  readonly taps: number;
  /** A checksum's own first value and final XOR. */
  readonly init?: number;
  readonly mask?: number;
  /** Whether each byte of the payload enters lowest bit first, and whether the register is read backwards. */
  readonly reflectsInput?: boolean;
  readonly reflectsOutput?: boolean;
}

function ofPolynomial(polynomial: number): Crc {
  const width = polynomial.toString(2).length - 1;
  const name = CRC_NAMES.find((known) => NAMED_POLYNOMIALS[known] === polynomial);
  return { name: name ?? `0x${polynomial.toString(16)}`, width, taps: polynomial - 2 ** width };
}

/**
 * Reads `none`, a name such as `crc11`, `16-CCITT` or `CRC-16/MODBUS`, or a polynomial in hexadecimal with its leading
 * term (`0x107` is x⁸+x²+x+1). `:reflected`, `:reflected-in` or `:reflected-out` may follow.
 */
export const parseCrc = (text: string): Crc => NAMED_CRCS.get(text) ?? readCrc(text);

const NAMED_CRCS = new Map(['none', ...CRC_NAMES].map((name) => [name, readCrc(name)]));

function readCrc(text: string): Crc {
  const [, lower, reflection = '', side] = /^(.*?)(:reflected(-in|-out)?)?$/s.exec(String(text).toLowerCase())!;
  if (lower === 'none' && !reflection) return { name: 'none', width: 0, taps: 0 };
  const key = lower.replace(/^crc[-_ ]?/, '').replace(/[/_ ]/g, '-');
  const checksum = CHECKSUMS.get(key);
  if (checksum && !reflection) {
    const [polynomial, init, mask, reflectsInput] = checksum;
    return { ...ofPolynomial(polynomial), name: `crc${key}`, init, mask, reflectsInput, reflectsOutput: reflectsInput };
  }
  // A bare number may be meant as a polynomial in decimal.
  const named = /^\d+$/.test(lower) ? undefined : (NAMED_POLYNOMIALS[`crc${key}`] ?? POLYNOMIALS.get(key));
  const polynomial = named ?? (/^0x[0-9a-f]+$/.test(lower) ? Number(lower) : NaN);
  if (!(polynomial >= 3 && polynomial < 2 ** 33 && polynomial % 2 === 1)) {
    const width = /^\d+/.exec(key)?.[0];
    const alike = [...POLYNOMIALS.keys(), ...CHECKSUMS.keys()].filter((name) => parseInt(name) === Number(width));
    throw new InputError(
      `unknown CRC "${text}": use none, ${[...CRC_NAMES, ...alike.map((name) => `crc${name}`)].join(', ')}, or an odd polynomial of degree 1 to 32 ` +
        'with its leading term, such as 0x107',
      'crc',
    );
  }
  const plain = ofPolynomial(polynomial);
  if (!reflection) return plain;
  return { ...plain, name: plain.name + reflection, reflectsInput: side !== '-out', reflectsOutput: side !== '-in' };
}

/** The register after one more message bit. */
export function crcStep(crc: Crc, register: number, bit: number): number {
  const feedback = (register >>> (crc.width - 1)) ^ bit;
  return (((register << 1) & (-1 >>> (32 - crc.width))) ^ (feedback ? crc.taps : 0)) >>> 0;
}

/** The check bits of a message as a number. Its highest bit is sent first. */
export function crcRemainder(crc: Crc, bits: ArrayLike<number>, start = 0): number {
  let register = start;
  for (let i = 0; i < bits.length; i++) register = crcStep(crc, register, bits[i]);
  return register;
}

/** What a polynomial gives, since many tables leave its leading term out, or what a name with several uses stands for. */
export function remarkOnCrc(text: string): string | undefined {
  const { name: whole, width, taps, init } = parseCrc(text);
  const [name] = whole.split(':');
  if (!/^0x/i.test(text) && whole !== text.toLowerCase() && init === undefined && whole === name)
    return `${text} is the polynomial 0x${(2 ** width + taps).toString(16)}, with nothing reflected or inverted`;
  if (!/^0x/i.test(text) || !name.startsWith('0x')) return undefined;
  const given = `the polynomial ${name} gives ${width} CRC bits`;
  const named = CRC_NAMES.map(parseCrc).find(({ taps }) => taps === Number(name));
  const meant = named?.width ?? 8 * Math.ceil(width / 8);
  if (meant === width) return given;
  const full = `0x${(2 ** meant + Number(name)).toString(16)}`;
  return `${given}, for its highest bit is its leading term; if that was left out, CRC-${meant} is ${full}`;
}
