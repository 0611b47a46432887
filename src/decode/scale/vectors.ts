// The way into assembly/screen.ts, whose loops are several times faster than TypeScript's.
import { fromBase64 } from '@exodus/bytes/base64.js';
import built from '#built/screen';
import { roundUp } from '../../engine/plan/regions.js';
import { clamp, Recent } from '../../link/tools.js';

/** Larger values and noise levels saturate. This one leaves f32 room for the sums of a whole frame. */
export const MAX_VALUE = 1e20;
const [LEAST_FLOAT, MOST_FLOAT] = [1.5e-45, 3.4e38];

type Loops = Record<'divide' | 'measure' | 'sumRows' | 'weighLines' | 'fitShares', (...given: number[]) => void>;
let compiled: WebAssembly.Module | undefined;

/** The loops, with arrays of these lengths in a memory of their own. An array's address is its `byteOffset`. */
export function loopsWith(...lengths: number[]): [Loops, ...Float32Array[]] {
  const { exports } = new WebAssembly.Instance((compiled ??= new WebAssembly.Module(fromBase64(built))));
  const memory = exports.memory as WebAssembly.Memory;
  const starts = [0];
  for (const length of lengths) starts.push(starts.at(-1)! + roundUp(4 * length, 64));
  memory.grow(Math.ceil(starts.at(-1)! / 2 ** 16));
  return [exports as Loops, ...lengths.map((length, i) => new Float32Array(memory.buffer, starts[i], length))];
}

/** Sizes are tabled in bins of a quarter octave, by the highest bits of an f32. */
const BIN_SHIFT = 21;
export const BIN_SIZES = new Float32Array(
  Uint32Array.from({ length: 2 ** (31 - BIN_SHIFT) }, (_, bin) => (2 * bin + 1) << (BIN_SHIFT - 1)).buffer,
);
/** A table for `sumRows` has some pages, each with a row of four numbers for every bin. */
export const [PAGE_LENGTH, PAGES] = [4 * BIN_SIZES.length, 2];

type Moments = Pick<Meter, 'square' | 'magnitude'>;

/** The means of x², and of (|x| − 1)², where x is a value over the gain. */
export const powerAt = ({ square }: Moments, gain: number): number => square / gain / gain;
export const distanceAt = (moments: Moments, gain: number): number =>
  Math.max(0, powerAt(moments, gain) - (2 * moments.magnitude) / gain + 1);

/** Short frames are loaded together, up to this many values. */
const LOADED_VALUES = 2 ** 11;

/** Measures one frame at a time. The fields are those of the last. */
export class Meter {
  /** The largest magnitude, or NaN if any value is; the mean square; and the mean magnitude. */
  peak = 0;
  square = 0;
  magnitude = 0;
  /** The mean magnitude over the gain, with zeros left out and large ones cut at the cap. */
  level = 0;
  /** What the frame has since been divided by. */
  divisor = 1;
  /** The values that are not 0, and the sums of the signs at the even and at the odd places. */
  count = 0;
  private even = 0;
  private odd = 0;
  /** The most frames that it holds. */
  readonly capacity: number;
  private readonly loaded: Float32Array;
  /** Addresses, which are slow to ask of an array. */
  private readonly at: Record<'frame' | 'sums' | 'rows', number>;
  private readonly loops: Loops;
  private readonly sums: Float32Array;
  private readonly wideSums: Float64Array;
  private readonly rows: Float32Array;
  /** The frame's bytes, with the zeros that fill up its last vector. */
  private readonly size: number;
  private tabled?: Float32Array;

  constructor(private readonly width: number) {
    this.size = (4 * width + 15) & ~15;
    this.capacity = width % 4 ? 1 : Math.ceil(LOADED_VALUES / width);
    [this.loops, this.loaded, this.sums, this.rows] = loopsWith(this.capacity * width, 16, PAGES * PAGE_LENGTH);
    this.at = { frame: 0, sums: this.sums.byteOffset, rows: this.rows.byteOffset };
    this.wideSums = new Float64Array(this.sums.buffer, this.sums.byteOffset, 8);
  }

  load(frames: Float32Array): this {
    this.loaded.set(frames);
    return this;
  }

  /** Copies the frames back, as they have been divided. */
  store(frames: Float32Array): void {
    frames.set(this.loaded.subarray(0, frames.length));
  }

  /** Takes the `index`th of the loaded frames. LLRs need none of the three means, which take most of the time. */
  measure(index = 0, gain = 1, cap = Infinity, hasMeans = true): this {
    const { wideSums: sums, width, size } = this;
    this.loops.measure((this.at.frame = index * size), size, cap * gain, Number(hasMeans), this.at.sums);
    this.peak = sums[0];
    this.divisor = 1;
    this.square = sums[1] / width;
    this.magnitude = sums[2] / width;
    this.level = sums[3] / sums[4] / gain;
    this.count = sums[4];
    this.even = sums[5];
    this.odd = sums[6];
    return this;
  }

  /** Divides the frame and cuts it at {@link MAX_VALUE}, and returns whether that changes it. */
  divide(divisor: number): boolean {
    if (divisor === 1 && this.peak <= MAX_VALUE) return false;
    this.loops.divide(this.at.frame, this.size, clamp((this.divisor = divisor), LEAST_FLOAT, MOST_FLOAT), MAX_VALUE);
    return true;
  }

  /**
   * Whether three signs in four agree on each axis, and more than chance explains. So they do in silence, in an idle
   * carrier and in the word of all zeros.
   */
  leans(axes: number): boolean {
    const { even, odd, count } = this;
    const excess = axes === 1 ? Math.abs(even + odd) : Math.abs(even) + Math.abs(odd);
    return excess >= clamp(4 * Math.sqrt(count), count / 2, count);
  }

  /** Adds up the rows of the values' bins. Zeros take the last. */
  sumRows(table: Float32Array, page: number): Float32Array {
    if (table !== this.tabled) this.rows.set((this.tabled = table));
    this.loops.sumRows(this.at.frame, this.size, this.at.rows + 4 * page * PAGE_LENGTH, BIN_SHIFT, this.at.sums);
    return this.sums;
  }
}

const meters = new Recent<Meter>(8);

/** All of a thread's callers share it, so its fields are to be read at once. One that needs two names their `use`. */
export const meterFor = (width: number, use?: string): Meter => meters.get([width, use], () => new Meter(width));
