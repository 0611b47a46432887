/** y ÷ (gain · h), as re, im. A symbol with no gain at all is put at 0. */
export function equalised(samples: Float32Array, gains?: Float32Array, gain = 1): Float32Array {
  return samples.map((_, i) => {
    const at = i & ~1;
    const [re, im] = gains ? [gains[at], gains[at + 1]] : [1, 0];
    const part = i === at ? samples[at] * re + samples[at + 1] * im : samples[at + 1] * re - samples[at] * im;
    return part / (gain * (re * re + im * im) || Infinity);
  });
}
