/** A piece's length from a random word. The table's size is a power of two, and entry i is 2³²·P(length ≤ i + 1). */
export function pieceLength(thresholds: usize, size: usize, word: u32): usize {
  if (word < load<u32>(thresholds)) return 1;
  let below: usize = 0;
  for (let step = size / 2; step > 0; step /= 2)
    below += step & -(<usize>(load<u32>(thresholds + 4 * (below + step - 1)) <= word));
  return below + 1;
}
