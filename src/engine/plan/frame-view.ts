import { highWord, lowWord } from '../../link/random.js';
import { wordRegion } from './regions.js';
import { type Places, UNUSED } from './stage.js';

/** Moves values between a lane of the CPU's vectors and plain arrays in the same memory, several times faster than a loop here. */
export interface Porter {
  /** The addresses of the arrays for what goes in and what comes out. Each holds a region, or {@link TRAY_BYTES}. */
  inTray: number;
  outTray: number;
  /** The frames of an array that lie on the tray for what goes in. */
  held?: { source: Values; first: number; end: number };
  fillLane(from: number, to: number, words: number): void;
  readLane(from: number, to: number, words: number): void;
}

export const TRAY_BYTES = 4096;

type Values = Float32Array | Uint8Array;

/** TypeScript's way into some regions of one frame: a lane of the CPU's vectors, or a record to or from the GPU. */
export class FrameView {
  /** The index of the frame's first value. Moving it shows another frame. */
  first = 0;
  readonly floats: Float32Array;
  private readonly bytes: Uint8Array;
  /** The part of the porter's tray that was last read, as bytes and as floats. */
  private readonly lastRead: Values[] = [];
  /** A map is quicker to search than records of many shapes. */
  private readonly places: Map<string, number>;

  /** @param stride How far apart a frame's values lie. Above 1 it needs a `porter`. */
  constructor(
    readonly words: Uint32Array,
    readonly stride: number,
    places: Places,
    private readonly porter?: Porter,
  ) {
    this.places = new Map(Object.entries(places).filter(([, place]) => place !== UNUSED));
    this.bytes = new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
    this.floats = new Float32Array(words.buffer, words.byteOffset, words.length);
  }

  has(region: string): boolean {
    return this.places.has(region);
  }

  /** The index in {@link floats} or {@link words} of a position in a region. */
  at(region: string, position = 0): number {
    const place = this.places.get(region);
    if (place === undefined) throw new Error(`the ${region} region was not declared`);
    return (this.first + (place + position) * this.stride) | 0;
  }

  /** Fills `target`, or its `frame`th run of `length` values, from the start of a region. Bytes lie four to a word. */
  read(region: string, target: Values, frame = 0, length = target.length): void {
    const { porter } = this;
    const shift = target instanceof Uint8Array ? 0 : 2;
    const from = 4 * this.at(region);
    porter?.readLane(from, porter.outTray, ((length << shift) + 3) >> 2);
    const start = (porter?.outTray ?? from) >> shift;
    const kind = shift >> 1;
    if (!porter || this.lastRead[kind]?.length !== length)
      this.lastRead[kind] = (shift ? this.floats : this.bytes).subarray(start, start + length);
    target.set(this.lastRead[kind], frame * length);
  }

  /** The reverse. An array's frames are to be written in order, from its first. */
  write(region: string, source: Values, frame = 0, length = source.length): void {
    const { porter } = this;
    const shift = source instanceof Uint8Array ? 0 : 2;
    const to = 4 * this.at(region);
    const memory = shift ? this.floats : this.bytes;
    if (!porter) return memory.set(source.subarray(frame * length, (frame + 1) * length), to >> shift);
    if (frame === 0 || porter.held?.source !== source || frame >= porter.held.end) {
      porter.held = { source, first: frame, end: frame + Math.max(1, Math.floor((TRAY_BYTES >> shift) / length)) };
      memory.set(source.subarray(frame * length, porter.held.end * length), porter.inTray >> shift);
    }
    porter.fillLane(
      porter.inTray + (((frame - porter.held.first) * length) << shift),
      to,
      ((length << shift) + 3) >> 2,
    );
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

  /** The region's words must start at zero. */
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
