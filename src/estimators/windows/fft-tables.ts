/**
 * Constants for the kernels that compute r(d), the circular autocorrelation of the mirrored ẑ².
 *
 * r is twice an autocorrelation plus both ends of a self-convolution, less two end terms. With z(x) = Σ z[j]·xʲ and its
 * reverse w(x) = x^(N−1)·z(1/x), it is the low half of
 *
 *     2·z(x)·z(1/x) + z(x)·(z(x) − 2·z[0]) + w(x)·(w(x) − 2·z[N−1])
 *
 * On the unit circle |w| = |z|, so at each root that is z·(2·Re z − 2·z[0]) + w·(2·Re w − 2·z[N−1]).
 *
 * A real polynomial modulo x^2M + 1 is a complex one modulo x^M − i, so one complex transform of a `length` M, a power
 * of two from N up, does the work of a real one of 2M. It splits x^2s − c into x^s ∓ √c down to the roots, and so needs
 * one twiddle a block and no reordering. Block 2b + 1 has i times the twiddle of block 2b.
 *
 * `twiddles` holds √c for blocks 1…M−1 of that tree and `shifts` holds x^(N−1) at each root, as (re, im) pairs.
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
    shifts: unitPairs((root) => angles[length + root] * (n - 1)),
  };
}
