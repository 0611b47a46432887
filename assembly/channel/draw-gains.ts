// Rayleigh fading: each block of `coherence` symbols has a channel gain h with |h| = √(−ln u) for a uniform u, and a uniform
// phase. So |h|² is exponential with mean 1.
import { AMPLITUDE_STREAM, LN_2, PHASE_STREAM, UNUSED } from 'constants';
import { drawMany, turns, uniform } from '../common/random';
import { drawnLength } from '../common/shape';
import { atLeast, get, log2, mul, set, splat } from '../common/simd';

/** From a value a block to a value a symbol. Going backwards, it overwrites none that it still needs. */
function spreadBlocks(region: usize, coherence: usize): void {
  for (let t = drawnLength - 1; coherence > 1 && t > 0; t--) set(region, t, get(region, t / coherence));
}

export function drawGains(amplitude: usize, gainPhase: usize, coherence: usize): void {
  const count = (drawnLength - 1) / coherence + 1;
  drawMany(amplitude, 0, (count + 3) / 4, AMPLITUDE_STREAM);
  for (let i: usize = 0; i < count; i++)
    set(amplitude, i, f32x4.sqrt(atLeast(mul(log2(uniform(get(amplitude, i))), splat(-LN_2)), splat(0))));
  spreadBlocks(amplitude, coherence);
  if (gainPhase == UNUSED) return;
  drawMany(gainPhase, 0, (count + 3) / 4, PHASE_STREAM);
  for (let i: usize = 0; i < count; i++) set(gainPhase, i, turns(get(gainPhase, i)));
  spreadBlocks(gainPhase, coherence);
}
