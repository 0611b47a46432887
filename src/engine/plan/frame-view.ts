import { highWord, lowWord } from '../../link/random.js';
import { wordRegion } from './regions.js';
import { type Places, UNUSED } from './stage.js';

/** TypeScript's way into some regions of one frame: a lane of the CPU's vectors, or a record to or from the GPU. */
export class FrameView {
  /** The index of the frame's first value. Moving it shows another frame. */
  first = 0;
  readonly floats: Float32Array;

  /** @param stride How far apart a frame's values lie. */
  constructor(
    readonly words: Uint32Array,
    readonly stride: number,
    private readonly places: Places,
  ) {
    this.floats = new Float32Array(words.buffer, words.byteOffset, words.length);
  }

  has(region: string): boolean {
    return (this.places[region] ?? UNUSED) !== UNUSED;
  }

  /** The index in {@link floats} or {@link words} of a position in a region. */
  at(region: string, position = 0): number {
    if (!this.has(region)) throw new Error(`the ${region} region was not declared`);
    return this.first + (this.places[region] + position) * this.stride;
  }

  /** Fills `target` from the start of a region. */
  read(region: string, target: Float32Array): void {
    const { floats, stride } = this;
    const from = this.at(region);
    if (stride === 1) return target.set(floats.subarray(from, from + target.length));
    for (let i = 0; i < target.length; i++) target[i] = floats[from + i * stride];
  }

  write(region: string, source: Float32Array): void {
    const { floats, stride } = this;
    const to = this.at(region);
    if (stride === 1) return floats.set(source, to);
    for (let i = 0; i < source.length; i++) floats[to + i * stride] = source[i];
  }

  /** A copy of the first values of a region. */
  copy(region: string, length: number): Float32Array {
    const values = new Float32Array(length);
    this.read(region, values);
    return values;
  }

  readBits(region: string, positions: ArrayLike<number>, bits: Uint8Array): void {
    const [{ words, stride }, first] = [this, this.at(region)];
    for (let i = 0; i < bits.length; i++) bits[i] = (words[first + (positions[i] >>> 5) * stride] >>> positions[i]) & 1;
  }

  /** For a row's inputs, whose words start at zero. */
  writeBits(region: string, positions: ArrayLike<number>, bits: Uint8Array): void {
    const [{ words, stride }, first] = [this, this.at(region)];
    for (let i = 0; i < bits.length; i++) words[first + (positions[i] >>> 5) * stride] |= bits[i] << positions[i];
  }
}

/** The kernel of a stage that runs `onHost`. It gets one frame, and its stage's numbers and data. */
export type HostKernel = (frame: FrameView, numbers: Record<string, number>, data?: object) => void;

/**
 * Which frame this is, for a user's part: the halves of the seed, those of the frame's index, and how often the part
 * has been called for it. The host fills it in.
 */
export const identity = wordRegion('identity', () => 5);

/** Counts this call, and returns its number, from 1. */
export const countCall = (view: FrameView): number => ++view.words[view.at('identity', 4)];

export function writeIdentity(view: FrameView, seed: number, frame: number): void {
  [lowWord(seed), highWord(seed), lowWord(frame), highWord(frame)].forEach(
    (word, i) => (view.words[view.at('identity', i)] = word),
  );
}

export function readIdentity(view: FrameView): { words: number[]; frame: number } {
  const words = [0, 1, 2, 3].map((i) => view.words[view.at('identity', i)]);
  return { words, frame: words[2] + words[3] * 2 ** 32 };
}
