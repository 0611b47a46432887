// Magnitudes on a logarithmic scale, where a gain is only a shift.

/** The bins that hold anything, ascending. Bin b is centred on 2^(b / binsPerOctave). */
export interface Histogram {
  bins: number[];
  counts: number[];
  /** The mean magnitude in each bin. */
  means: number[];
  total: number;
}

/** What a converter did to the samples. Its steps and its limit pile values up, as a quiet signal would. */
export interface Converter {
  /** The distance between neighbouring values, or 0 if there is none to speak of. */
  step: number;
  /** Whether 0 is a value like any other, and not a missing sample. */
  countsZeros: boolean;
  /** The magnitude at which values were clipped, and how far beyond it they would have reached. */
  limit: number;
  overshoot: number;
}

const INSPECTED_VALUES = 1024;
const MANTISSA_BITS = 10;
const GOLDEN_RATIO = 0.6180339887498949;

/** The magnitudes of some values spread over the array, ascending, without zeros. */
export function sortedMagnitudes(values: Float32Array, most = INSPECTED_VALUES): Float32Array {
  const stride = Math.ceil(values.length / most) | 1;
  const picked = new Float32Array(Math.ceil(values.length / stride));
  let length = 0;
  for (let i = 0; i < values.length; i += stride) if (values[i] !== 0) picked[length++] = Math.abs(values[i]);
  return picked.subarray(0, length).sort();
}

export function findConverter(values: Float32Array): Converter {
  const sorted = sortedMagnitudes(values);
  // Only values that repeat can have come from a converter.
  if (!sorted.some((size, i) => size === sorted[i + 1]))
    return { step: 0, countsZeros: false, limit: Infinity, overshoot: 0 };
  const distinct = sorted.filter((size, i) => size !== sorted[i - 1]);
  const gaps = distinct.slice(1).map((size, i) => size - distinct[i]);
  const least = gaps.reduce((smallest, gap) => Math.min(smallest, gap), Infinity);
  const isLattice =
    least <= 2.01 * distinct[0] &&
    gaps.every((gap) => gap > 20 * least || Math.abs(gap / least - Math.round(gap / least)) < 0.05);
  const step = isLattice ? least : 0;
  let zeros = 0;
  for (let i = 0; i < values.length; i++) if (values[i] === 0) zeros += 1 / values.length;
  const smallest = (sorted.lastIndexOf(sorted[0]) + 1) / sorted.length;
  const top = sorted[sorted.length - 1];
  const clipped = sorted.length - sorted.indexOf(top);
  // Where nearly half sit at the top, that is the signal itself.
  const isClipped = clipped >= Math.max(3, 0.002 * sorted.length) && clipped < 0.4 * sorted.length;
  return {
    step,
    countsZeros: isLattice && zeros < smallest,
    limit: isClipped ? top : Infinity,
    overshoot: isClipped ? Math.max(0, top - sorted[sorted.length - 2 * clipped] - step) : 0,
  };
}

/** Each value's magnitude, spread evenly over all that the converter would have turned into it. */
function unconverted(values: Float32Array, { step, countsZeros, limit, overshoot }: Converter): Float32Array {
  const sizes = new Float32Array(values.length);
  for (let i = 0, dither = 0; i < values.length; i++) {
    const size = (sizes[i] = Math.abs(values[i]));
    if (size === 0 ? !countsZeros : step === 0 && size !== limit) continue;
    dither += dither + GOLDEN_RATIO < 1 ? GOLDEN_RATIO : GOLDEN_RATIO - 1;
    sizes[i] = size + (dither - 0.5) * step + (size === limit ? -0.8 * overshoot * Math.log(1 - dither) : 0);
  }
  return sizes;
}

/** Returns a function that counts values, other than zeros. */
export function binner(binsPerOctave: number): (values: Float32Array, converter: Converter) => Histogram {
  const binOfMantissa = Uint8Array.from({ length: 2 ** MANTISSA_BITS }, (_, i) =>
    Math.round(binsPerOctave * Math.log2(1 + (i + 0.5) / 2 ** MANTISSA_BITS)),
  );
  const [counts, sums] = [new Int32Array(257 * binsPerOctave), new Float64Array(257 * binsPerOctave)];
  return (given, converter) => {
    const values = converter.step > 0 || converter.limit < Infinity ? unconverted(given, converter) : given;
    const words = new Int32Array(values.buffer, values.byteOffset, values.length);
    let low = counts.length;
    let high = -1;
    for (let i = 0; i < words.length; i++) {
      const bits = words[i] & 0x7fffffff;
      if (bits === 0) continue;
      const bin = ((bits >> 23) * binsPerOctave + binOfMantissa[(bits >> (23 - MANTISSA_BITS)) & 1023]) | 0;
      counts[bin] = (counts[bin] + 1) | 0;
      sums[bin] += Math.abs(values[i]);
      if (bin < low) low = bin;
      if (bin > high) high = bin;
    }
    const histogram: Histogram = { bins: [], counts: [], means: [], total: 0 };
    for (let bin = low; bin <= high; bin++) {
      if (counts[bin] === 0) continue;
      histogram.bins.push(bin - 127 * binsPerOctave);
      histogram.counts.push(counts[bin]);
      histogram.means.push(sums[bin] / counts[bin]);
      histogram.total += counts[bin];
      counts[bin] = sums[bin] = 0;
    }
    return histogram;
  };
}
