/** Multiplies by F^⊗n in place. The transform is its own inverse. */
export function polarTransform(bits: Uint8Array): Uint8Array {
  for (let half = 1; half < bits.length; half *= 2) {
    for (let start = 0; start < bits.length; start += 2 * half) {
      for (let i = start; i < start + half; i++) bits[i] ^= bits[i + half];
    }
  }
  return bits;
}

/**
 * The codeword that equals `target` on the information set. Two transforms suffice only for some sets, so this
 * corrects u by what is still wrong until nothing is. The system is triangular: that takes at most log₂N + 1 rounds.
 */
export function systematicCodeword(target: Uint8Array, informationSet: readonly number[]): Uint8Array {
  const u = target.slice();
  for (;;) {
    const x = polarTransform(u.slice());
    const wrong = informationSet.filter((bit) => x[bit] !== target[bit]);
    if (wrong.length === 0) return x;
    for (const bit of wrong) u[bit] ^= 1;
  }
}
