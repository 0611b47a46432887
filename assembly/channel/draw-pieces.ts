// The noise levels of the paper's channel: pieces of Poisson length, each with a level drawn evenly from the states.
//
// The four frames' pieces end at different symbols. So each piece marks its start with the bits in which its level differs
// from the last one's, and a running XOR then fills all four frames at once.
import { PROFILE_STREAM } from 'constants';
import { pieceLengths } from '../common/pieces';
import { drawMany } from '../common/random';
import { drawnLength } from '../common/shape';
import { LANES } from '../common/simd';

/** Pieces that are drawn together, so that the processor can overlap their draws. */
const BATCH: usize = 6;
const drawn = memory.data(<i32>(4 * LANES * BATCH), 16);
const starts = memory.data(16, 16);
const lastLevels = memory.data(16, 16);

export function drawPieces(
  trueNoise: usize,
  thresholds: usize,
  thresholdsEnd: usize,
  levels: usize,
  levelsEnd: usize,
): void {
  const count = drawnLength;
  const stateCount = <u32>((levelsEnd - levels) / 4);
  memory.fill(trueNoise, 0, count * LANES);
  v128.store(lastLevels, i32x4.splat(0));
  let ends = i32x4.splat(0);
  for (let piece: usize = 0; v128.any_true(i32x4.lt_s(ends, i32x4.splat(<i32>count))); piece++) {
    if (piece % BATCH == 0) {
      drawMany(drawn, piece, BATCH, PROFILE_STREAM);
      pieceLengths(thresholds, (thresholdsEnd - thresholds) / 4, drawn, BATCH);
    }
    const words = drawn + 4 * LANES * (piece % BATCH);
    v128.store(starts, ends);
    ends = i32x4.add(ends, v128.load(words, 2 * LANES));
    for (let lane: usize = 0; lane < LANES; lane += 4) {
      const start = <usize>load<u32>(starts + lane);
      if (start >= count) continue;
      const level = load<u32>(levels + 4 * <usize>(load<u32>(words + LANES + lane) % stateCount));
      store<u32>(trueNoise + lane + start * LANES, level ^ load<u32>(lastLevels + lane));
      store<u32>(lastLevels + lane, level);
    }
  }
  let level = i32x4.splat(0);
  for (let at = trueNoise; at < trueNoise + count * LANES; at += 2 * LANES) {
    const change = v128.load(at);
    v128.store(at, v128.xor(level, change));
    v128.store(at, (level = v128.xor(level, v128.xor(change, v128.load(at, LANES)))), LANES);
  }
}
