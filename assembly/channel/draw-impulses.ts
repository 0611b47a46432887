// The noise levels of Bernoulli–Gaussian impulses: each block of `burst` symbols is loud with the chance threshold / 2³², and
// otherwise quiet. A frame starts at a random place within a block.
import { PROFILE_STREAM } from 'constants';
import { draw, drawMany, drawn } from '../common/random';
import { drawnLength } from '../common/shape';
import { get, LANES, pick, set, splat } from '../common/simd';

export function drawImpulses(trueNoise: usize, threshold: u32, burst: u32, quiet: f32, loud: f32): void {
  const count = (drawnLength + burst - 2) / burst + 1;
  drawMany(trueNoise, 1, (count + 3) / 4, PROFILE_STREAM);
  for (let i: usize = 0; i < count; i++)
    set(trueNoise, i, pick(i32x4.lt_u(get(trueNoise, i), i32x4.splat(threshold)), splat(loud), splat(quiet)));
  if (burst == 1) return;
  // From a level a block to a level a symbol. Going backwards, it overwrites none that it still needs.
  draw(0, PROFILE_STREAM);
  for (let lane: usize = 0; lane < LANES; lane += 4) {
    const phase = load<u32>(drawn + lane) % burst;
    const levels = trueNoise + lane;
    for (let t = drawnLength - 1; t > 0; t--)
      store<f32>(levels + t * LANES, load<f32>(levels + ((phase + t) / burst) * LANES));
  }
}
