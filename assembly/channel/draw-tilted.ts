// Here a vector holds four tilts of one frame.
import { MOST_TILT_EXPONENT, OUTCOME_WEIGHT, PROFILE_STREAM, TILT_COUNT, TILT_STREAM } from 'constants';
import { pieceLength } from '../common/pieces';
import { draw, drawn, uniform } from '../common/random';
import { drawnLength, symbols, timeLength } from '../common/shape';
import { add, clamp, constant, exp2, get, LANES, log2, mul, set, splat, sub } from '../common/simd';

// For each frame: its tilt's strength, where its next piece starts, and two vectors of log₂(tilted ÷ true chance).
const ownStrengths = memory.data(16, 16);
const starts = memory.data(16, 16);
const ratios = memory.data(128, 16);

function power(exponents: v128): v128 {
  return exp2(clamp(exponents, splat(-MOST_TILT_EXPONENT), splat(MOST_TILT_EXPONENT)));
}

/** `pull` is a tilt's strength times the piece's length. */
function oddsOf(shares: usize, losses: usize, state: usize, pull: v128): v128 {
  return mul(constant(shares, state), power(mul(pull, constant(losses, state))));
}

function totalOdds(shares: usize, losses: usize, states: usize, pull: v128): v128 {
  let total = splat(0);
  for (let state: usize = 0; state < states; state++) total = add(total, oddsOf(shares, losses, state, pull));
  return total;
}

function pickState(shares: usize, losses: usize, states: usize, pull: v128, chance: v128): usize {
  let left = mul(chance, totalOdds(shares, losses, states, pull));
  let state: usize = 0;
  for (; state + 1 < states; state++) {
    left = sub(left, oddsOf(shares, losses, state, pull));
    if (f32x4.extract_lane(left, 0) <= 0) break;
  }
  return state;
}

function sumOfLanes(x: v128): f32 {
  return f32x4.extract_lane(x, 0) + f32x4.extract_lane(x, 1) + (f32x4.extract_lane(x, 2) + f32x4.extract_lane(x, 3));
}

export function drawTilted(
  trueNoise: usize,
  outcome: usize,
  firstThresholds: usize,
  thresholds: usize,
  levels: usize,
  levelsEnd: usize,
  shares: usize,
  losses: usize,
  strengths: usize,
): void {
  const states = (levelsEnd - levels) / 4;
  draw(0, TILT_STREAM);
  for (let lane: usize = 0; lane < LANES; lane += 4)
    store<f32>(ownStrengths + lane, load<f32>(strengths + 4 * <usize>(load<u32>(drawn + lane) % TILT_COUNT)));
  v128.store(starts, splat(0));
  for (let i: usize = 0; i < 8; i++) set(ratios, i, splat(0));
  for (let piece: usize = 0; v128.any_true(i32x4.lt_u(v128.load(starts), i32x4.splat(<i32>symbols))); piece++) {
    draw(piece, PROFILE_STREAM);
    for (let lane: usize = 0; lane < LANES; lane += 4) {
      const start = <usize>load<u32>(starts + lane);
      if (start == symbols) continue;
      // The greatest word would pass even a threshold that stands for certainty.
      const word = min<u32>(load<u32>(drawn + lane), 0xfffffffe);
      const span = min(pieceLength(piece ? thresholds : firstThresholds, timeLength, word), symbols - start);
      const chance = uniform(v128.load32_splat(drawn + LANES + lane));
      const state = pickState(shares, losses, states, splat(load<f32>(ownStrengths + lane) * <f32>span), chance);
      for (let half: usize = 0; half < 2; half++) {
        const pull = mul(get(strengths, half), splat(<f32>span));
        const ratio = sub(mul(pull, constant(losses, state)), log2(totalOdds(shares, losses, states, pull)));
        set(ratios, lane / 2 + half, add(get(ratios, lane / 2 + half), ratio));
      }
      const level = load<f32>(levels + 4 * state);
      const end = start + span == symbols ? drawnLength : start + span;
      for (let t = start; t < end; t++) store<f32>(trueNoise + lane + t * LANES, level);
      store<u32>(starts + lane, start + span);
    }
  }
  for (let lane: usize = 0; lane < LANES; lane += 4) {
    const total = sumOfLanes(add(power(get(ratios, lane / 2)), power(get(ratios, lane / 2 + 1))));
    store<f32>(outcome + OUTCOME_WEIGHT * LANES + lane, <f32>TILT_COUNT / total);
  }
}
