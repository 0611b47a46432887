// The precoders as their sources define them, from v to u.

/** TS 38.212, 5.3.1.2. */
export function parityCheckBitsOf(v, informationSet, parityCheckBits) {
  const register = [0, 0, 0, 0, 0];
  return Array.from(v, (value, bit) => {
    register.push(register.shift());
    if (parityCheckBits.includes(bit)) return register[0];
    if (informationSet.includes(bit)) register[0] ^= value;
    return value;
  });
}

/** Arıkan's convolution: u[i] = Σ taps[j]·v[i − j]. */
export function convolve(v, taps) {
  return Array.from(v, (_, i) => taps.reduce((sum, tap, j) => sum ^ (j <= i ? tap & v[i - j] : 0), 0));
}
