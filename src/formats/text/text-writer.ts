// Numbers as the bytes of their text. No string is made on the way, which would cost ten times as much.

/** An enum is built into the loops, where constants would be looked up each time. */
const enum Byte {
  minus = 45,
  point = 46,
  zero = 48,
}

/** Enough to shift nine digits of any float32 before the point. */
const POWERS = Float64Array.from({ length: 54 }, (_, power) => Number(`1e${power}`));

const shifted = (value: number, places: number): number =>
  places < 0 ? value / POWERS[-places] : value * POWERS[places];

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
    while (whole >= POWERS[count]) count++;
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
