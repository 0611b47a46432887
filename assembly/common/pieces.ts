import { LANES } from './simd';
import { lookUp } from './tilts';

/** A piece's length from a random word. The table's size is a power of two, and entry i is 2³²·P(length ≤ i + 1). */
export function pieceLength(thresholds: usize, size: usize, word: u32): usize {
  if (word < load<u32>(thresholds)) return 1;
  let below: usize = 0;
  for (let step = size / 2; step > 0; step /= 2)
    below += step & -(<usize>(load<u32>(thresholds + 4 * (below + step - 1)) <= word));
  return below + 1;
}

/** The same for four frames in each of `count` draws, from a draw's first vector to its third. Their searches overlap. */
export function pieceLengths(thresholds: usize, size: usize, draws: usize, count: usize): void {
  const end = draws + 4 * LANES * count;
  for (let at = draws; at < end; at += 4 * LANES) v128.store(at, i32x4.splat(1), 2 * LANES);
  for (let step = size / 2; step > 0; step /= 2) {
    for (let at = draws; at < end; at += 4 * LANES) {
      const lengths = v128.load(at, 2 * LANES);
      const isLonger = i32x4.le_u(inline.always(lookUp(thresholds + 4 * step - 8, lengths)), v128.load(at));
      v128.store(at, i32x4.add(lengths, v128.and(isLonger, i32x4.splat(<i32>step))), 2 * LANES);
    }
  }
}
