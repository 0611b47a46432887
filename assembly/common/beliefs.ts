// From samples and noise levels to beliefs. The table `bitOfSlot` says where each time slot lies among those.

/**
 * Stores the beliefs of time slots t…t+3, given their LLRs. With no store between them, the four conversions share the
 * loads of their constants.
 */
export function believeFour(beliefs: usize, bitOfSlot: usize, t: usize, a: v128, b: v128, c: v128, d: v128): void {
  const first = inline.always(fromLlr(a));
  const second = inline.always(fromLlr(b));
  const third = inline.always(fromLlr(c));
  const fourth = inline.always(fromLlr(d));
  const at = bitOfSlot + 4 * t;
  set(beliefs, load<u32>(at), first);
  set(beliefs, load<u32>(at, 4), second);
  set(beliefs, load<u32>(at, 8), third);
  set(beliefs, load<u32>(at, 12), fourth);
}

export function usableNoise(level: v128): v128 {
  return isBsc ? clamp(level, splat(NOISE_FLOOR), splat(0.5)) : atLeast(level, splat(NOISE_FLOOR));
}

/** The LLR of a sample of +1. */
export function llrScaleAt(level: v128): v128 {
  const usable = usableNoise(level);
  return isBsc ? mul(log2(div(sub(one(), usable), usable)), splat(LN_2)) : div(splat(2), usable);
}

/** The padding of a short code is known to be 0. */
export function believePadding(): void {
  for (let t = slots; t < slotLength; t++) set(params.beliefs, entry(params.bitOfSlot, t), certain());
}

export function clampedSample(samples: usize, t: usize): v128 {
  return clamp(get(samples, t), splat(-MAX_SAMPLE), splat(MAX_SAMPLE));
}
