// The noise levels of a measured trace: σ²(t) = mean·reading[(start + ⌊(offset + t) / hold⌋) mod count], with a random start
// and offset for each frame.
import { PROFILE_STREAM } from 'constants';
import { draw, drawn } from '../common/random';
import { drawnLength } from '../common/shape';
import { LANES } from '../common/simd';

export function drawTrace(trueNoise: usize, levels: usize, levelsEnd: usize, hold: u32, mean: f32): void {
  draw(0, PROFILE_STREAM);
  for (let lane: usize = 0; lane < LANES; lane += 4) {
    let reading = levels + 4 * <usize>(load<u32>(drawn + lane) % <u32>((levelsEnd - levels) / 4));
    let held = load<u32>(drawn + LANES + lane) % hold;
    for (let t: usize = 0; t < drawnLength; t++) {
      store<f32>(trueNoise + lane + t * LANES, mean * load<f32>(reading));
      if (++held < hold) continue;
      held = 0;
      reading = reading + 4 == levelsEnd ? levels : reading + 4;
    }
  }
}
