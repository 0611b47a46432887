// Decimal numbers to and from bytes. No string is made on the way, which would cost ten times as much.

import { textOf } from '../byte-source.js';

/** A module's own enum is built into its loops, where constants would be looked up each time. */
const enum Byte {
  plus = 43,
  minus = 45,
  point = 46,
  zero = 48,
  capitalE = 69,
  e = 101,
}

/** −1 for a minus, 1 for a plus and otherwise 0. The signs of samples cannot be predicted, so a branch would be slow. */
export const SIGNS = new Int8Array(256).map((_, byte) => Number(byte === Byte.plus) - Number(byte === Byte.minus));

export const isDigit = (byte: number): boolean => (byte - Byte.zero) >>> 0 < 10;

const enum Most {
  /** Powers of ten are tabled this far each way, which is beyond the range of float32. */
  power = 80,
  /** A double holds those up to this one exactly, and any whole number of so many digits. */
  exactPower = 22,
  exactDigits = 15,
}

const POWERS = Float64Array.from({ length: 2 * Most.power + 1 }, (_, i) => Number(`1e${i - Most.power}`));
/** What each lacks of the true power. At the scale of 2⁴⁰⁰ all are whole numbers. */
const REMAINDERS = POWERS.map((rounded, i) => {
  const scaled = (10n ** BigInt(i) * 2n ** 400n) / 10n ** BigInt(Most.power);
  return Number(scaled - BigInt(rounded * 2 ** 400)) / 2 ** 400;
});

/** The first 26 bits of a number. Products of such halves are exact. */
function upperHalf(value: number): number {
  const scaled = value * (2 ** 27 + 1);
  return scaled - (scaled - value);
}

/**
 * The double nearest to (digits + fraction)·10^power, by Dekker's exact product (Numerische Mathematik 18, 1971). It
 * is NaN beyond the table, or too near to halfway between two doubles to tell.
 */
function nearest(digits: number, fraction: number, power: number): number {
  if (Math.abs(power) > Most.power) return NaN;
  const scale = POWERS[Most.power + power];
  const product = digits * scale;
  const a = upperHalf(digits);
  const b = upperHalf(scale);
  const lost = a * b - product + a * (scale - b) + (digits - a) * b + (digits - a) * (scale - b);
  const rest = lost + digits * REMAINDERS[Most.power + power] + fraction * scale;
  // This is far more than rounding can have moved the rest.
  const doubt = (digits / 2 ** 90 + fraction / 2 ** 40) * scale;
  const value = product + (rest + doubt);
  return value === product + (rest - doubt) ? value : NaN;
}

export const enum Mark {
  point = 1,
  comma = 2,
  both = 3,
}

/** Reads numbers such as -1.5e3 to the very value that `Number` gives. */
export class DecimalReader {
  /** The decimal marks that it has met. */
  marks = 0;

  /** @param otherMark What may stand for the point between two digits. */
  constructor(private readonly otherMark: number = Byte.point) {}

  /** Puts the number at `start` into `values[index]`, and returns where it ends, or −1 if there is none. */
  read(bytes: Uint8Array, start: number, values: Float64Array, index: number): number {
    const sign = SIGNS[bytes[start]];
    const first = start + (sign & 1);
    // The digits that a double holds exactly, their power of ten, and the digits after them.
    let digits = 0;
    let power = 0;
    let tail = 0;
    let tailLength = 0;
    let at = first;
    let byte = bytes[at];
    for (; isDigit(byte); byte = bytes[++at]) digits = 10 * digits + (byte - Byte.zero);
    const whole = at - first;
    if (byte === Byte.point || (byte === this.otherMark && whole > 0 && isDigit(bytes[at + 1]))) {
      this.marks |= byte === Byte.point ? Mark.point : Mark.comma;
      for (byte = bytes[++at]; isDigit(byte) && at <= first + Most.exactDigits; byte = bytes[++at])
        digits = 10 * digits + (byte - Byte.zero);
      power = first + whole + 1 - at;
      for (; isDigit(byte); byte = bytes[++at], tailLength++) tail = 10 * tail + (byte - Byte.zero);
    }
    if (whole === 0 && power === 0) return -1;
    if (byte === Byte.e || byte === Byte.capitalE) {
      const way = SIGNS[bytes[++at]];
      at += way & 1;
      if (!isDigit(bytes[at])) return -1;
      let exponent = 0;
      while (isDigit(bytes[at])) exponent = 10 * exponent + (bytes[at++] - Byte.zero);
      power += (way | 1) * exponent;
    }
    let size = NaN;
    if (whole <= Most.exactDigits && tailLength <= Most.power)
      size =
        tail === 0 && power <= 0 && power >= -Most.exactPower
          ? digits / POWERS[Most.power - power]
          : nearest(digits, tail * POWERS[Most.power - tailLength], power);
    if (Number.isNaN(size)) size = Number(textOf(bytes.subarray(first, at)).replace(',', '.'));
    values[index] = (sign | 1) * size;
    return at;
  }
}

const shifted = (value: number, places: number): number =>
  places < 0 ? value / POWERS[Most.power - places] : value * POWERS[Most.power + places];

/** Collects ASCII text and numbers as bytes. */
export class TextWriter {
  private bytes = new Uint8Array(64);
  private length = 0;

  /** What has been written since the last call. It lasts until more is. */
  take(): Uint8Array {
    const written = this.bytes.subarray(0, this.length);
    this.length = 0;
    return written;
  }

  text(text: string): void {
    const at = this.extend(text.length);
    for (let i = 0; i < text.length; i++) this.bytes[at + i] = text.charCodeAt(i);
  }

  /** A whole number from 0, with a point before its last so many `places`. */
  digits(whole: number, places = 0): void {
    if (whole >= 2 ** 31) return this.text(String(whole));
    let count = places + 1;
    while (whole >= POWERS[Most.power + count]) count++;
    const first = this.extend(count + Math.sign(places));
    const { bytes, length } = this;
    for (let at = length - 1, left = whole | 0; at >= first; at--) {
      if (places > 0 && at === length - 1 - places) bytes[at--] = Byte.point;
      const higher = (left / 10) | 0;
      bytes[at] = Byte.zero + left - 10 * higher;
      left = higher;
    }
  }

  /** A short decimal that reads back as the same float32, spelt as JavaScript spells numbers. */
  float(value: number): void {
    const size = Math.abs(value);
    if (!(size > 0 && size < Infinity)) return this.text(String(value));
    // Seven digits are mostly enough, and nine always are.
    let places = 6 - Math.floor(Math.log10(size));
    let digits = Math.round(shifted(size, places));
    for (let more = 0; more < 2 && Math.fround(shifted(digits, -places)) !== size; more++)
      digits = Math.round(shifted(size, ++places));
    if (size < 2e-6 || places < 0) return this.text(String(Math.sign(value) * Number(`${digits}e${-places}`)));
    for (; places > 0 && (digits | 0) % 10 === 0; places--) digits /= 10;
    // A sign is written in any case, and kept without a branch.
    const at = this.extend(1);
    this.bytes[at] = Byte.minus;
    this.length = at + (Math.sign(value) >>> 31);
    this.digits(digits, places);
  }

  /** Makes room for so many more bytes, and returns where they start. */
  private extend(count: number): number {
    this.length += count;
    if (this.length > this.bytes.length) {
      const larger = new Uint8Array(2 * this.length);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    return this.length - count;
  }
}
