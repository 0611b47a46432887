/**
 * Constants for the kernels that compute r(d), the circular autocorrelation of the mirrored ẑ².
 *
 * r is twice an autocorrelation plus both ends of a self-convolution, so with z(x) = Σ z[j]·xʲ it is the low half of
 * 2·z(x)·z(1/x) + z(x)² + x^(2N−2)·z(1/x)², less two end terms. A real polynomial modulo x^2M + 1 is a complex one
 * modulo x^M − i, so one complex transform of a `length` M, a power of two from N up, does the work of a real one of
 * 2M. It splits x^2s − w into x^s ∓ √w down to the roots, and so needs one twiddle a block and no reordering.
 *
 * `twiddles` holds √w for blocks 1…M−1 of that tree and `shifts` holds x^(2N−2) at each root, as (re, im) pairs.
 */
export function fftTables(n: number, length: number): { twiddles: Float32Array; shifts: Float32Array } {
  const angles = new Float64Array(2 * length);
  angles[1] = Math.PI / 2;
  for (let block = 1; block < length; block++) {
    angles[2 * block] = angles[block] / 2;
    angles[2 * block + 1] = angles[block] / 2 + Math.PI;
  }
  const unitPairs = (angleOf: (index: number) => number): Float32Array =>
    Float32Array.from({ length: 2 * length }, (_, i) => (i % 2 ? Math.sin : Math.cos)(angleOf(i >> 1)));
  return {
    twiddles: unitPairs((block) => angles[block] / 2),
    shifts: unitPairs((root) => angles[length + root] * (2 * n - 2)),
  };
}
