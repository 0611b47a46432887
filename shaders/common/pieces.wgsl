// A piece's length from a random word. The table's size is a power of two, and entry i is 2³²·P(length ≤ i + 1).
fn pieceLength(thresholds: u32, size: u32, word: u32) -> u32 {
  var below = 0u;
  for (var step = size >> 1; step > 0; step >>= 1) {
    below += select(0u, step, tables[thresholds + below + step - 1] <= word);
  }
  return below + 1;
}
