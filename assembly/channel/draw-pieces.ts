import { PROFILE_STREAM } from 'constants';
import { pieceLength } from '../common/pieces';
import { draw, drawn } from '../common/random';
import { drawnLength } from '../common/shape';
import { LANES } from '../common/simd';

const pieceStarts = memory.data(16, 16);

export function drawPieces(
  trueNoise: usize,
  thresholds: usize,
  thresholdsEnd: usize,
  levels: usize,
  levelsEnd: usize,
): void {
  const stateCount = <u32>((levelsEnd - levels) / 4);
  v128.store(pieceStarts, i32x4.splat(0));
  for (
    let piece: usize = 0;
    v128.any_true(i32x4.lt_u(v128.load(pieceStarts), i32x4.splat(<i32>drawnLength)));
    piece++
  ) {
    draw(piece, PROFILE_STREAM);
    for (let lane: usize = 0; lane < LANES; lane += 4) {
      const span = pieceLength(thresholds, (thresholdsEnd - thresholds) / 4, load<u32>(drawn + lane));
      const level = load<f32>(levels + 4 * <usize>(load<u32>(drawn + LANES + lane) % stateCount));
      const start = <usize>load<u32>(pieceStarts + lane);
      const end = min(start + span, drawnLength);
      for (let t = start; t < end; t++) store<f32>(trueNoise + lane + t * LANES, level);
      store<u32>(pieceStarts + lane, end);
    }
  }
}
