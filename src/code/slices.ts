// Between frames of one bit a byte, and words that hold one bit of each of 32 frames.
import { WORD_BITS } from './bits.js';

/** The lowest bit of each of a word's four bytes. */
const LOW_BITS = 0x01010101;

/** How many of the first bytes are seen to be 0 or 1, when looked at four at a time. */
export function leadingBits({ buffer, byteOffset, length }: Uint8Array): number {
  const view = new DataView(buffer, byteOffset, length);
  let at = 0;
  while (at + 4 <= length && (view.getInt32(at, true) & ~LOW_BITS) === 0) at += 4;
  return at;
}

/** Frames pass through four planes, each with eight frames to a byte. So a frame is read or written four bits at a time. */
export class Slices {
  private readonly places: Int32Array;
  private readonly quads: number;
  private readonly planes: Int32Array;
  private readonly planeBytes: Uint8Array;
  private readonly rows: Uint8Array;
  private readonly rowView: DataView;

  /** @param places The word that holds each bit of a frame. */
  constructor(places: ArrayLike<number>) {
    this.places = new Int32Array(places);
    this.quads = Math.ceil(places.length / 4);
    this.planes = new Int32Array(4 * this.quads);
    this.planeBytes = new Uint8Array(this.planes.buffer);
    // A frame's last four bytes may reach past its end.
    this.rows = new Uint8Array(WORD_BITS * places.length + 4);
    this.rowView = new DataView(this.rows.buffer);
  }

  /** Puts up to 32 frames into their words. */
  slice(frames: Uint8Array, words: Int32Array): void {
    const { places, quads, planes, planeBytes, rowView } = this;
    const [width, stride] = [places.length, 4 * quads];
    this.rows.set(frames);
    planes.fill(0);
    for (let frame = 0; frame * width < frames.length; frame++) {
      for (let i = (frame >> 3) * quads, end = i + quads, at = frame * width; i < end; i++, at += 4)
        planes[i] |= rowView.getInt32(at, true) << (frame & 7);
    }
    for (let i = 0; i < width; i++) {
      const low = planeBytes[i] | (planeBytes[i + stride] << 8);
      words[places[i]] = low | (planeBytes[i + 2 * stride] << 16) | (planeBytes[i + 3 * stride] << 24);
    }
  }

  /** The first `count` frames of the words. They last until the next call. */
  unslice(words: Int32Array, count: number): Uint8Array {
    const { places, quads, planes, planeBytes, rowView } = this;
    const [width, stride] = [places.length, 4 * quads];
    for (let i = 0; i < width; i++) {
      const word = words[places[i]];
      planeBytes[i] = word;
      planeBytes[i + stride] = word >> 8;
      planeBytes[i + 2 * stride] = word >> 16;
      planeBytes[i + 3 * stride] = word >> 24;
    }
    for (let frame = 0; frame < count; frame++) {
      for (let i = (frame >> 3) * quads, end = i + quads, at = frame * width; i < end; i++, at += 4)
        rowView.setInt32(at, (planes[i] >> (frame & 7)) & LOW_BITS, true);
    }
    return this.rows.subarray(0, count * width);
  }
}
