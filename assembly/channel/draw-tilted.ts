// Noise levels in pieces, for importance sampling. Under a tilt of strength s, a piece of length l draws state i with odds
// share(i)·2^(s·l·loss(i)). It also sums log₂ of each tilt's chance of the frame over the true one: see docs/rare-errors.md.
// Here a vector holds four tilts of one frame.
import { PROFILE_STREAM, TILT_COUNT } from 'constants';
import { pieceLength } from '../common/pieces';
import { draw, drawn, uniform } from '../common/random';
import { drawnLength, symbols, timeLength } from '../common/shape';
import { add, constant, get, LANES, log2, mul, set, splat, sub } from '../common/simd';
import { lookUp, ownTilts, power } from '../common/tilts';

// For each frame: its tilt's strength, where its next piece starts, and two vectors of log₂(tilted ÷ true chance).
const ownStrengths = memory.data(16, 16);
const starts = memory.data(16, 16);
const ratios = memory.data(128, 16);
// Impulses come in pieces of one length, so each frame keeps its last piece's: log₂ of the total odds under all tilts,
// and under its own the total and the first state's.
const lastSpans = memory.data(16, 16);
const logTotals = memory.data(128, 16);
const ownTotals = memory.data(16, 16);
const firstOdds = memory.data(16, 16);

/** `pull` is a tilt's strength times the piece's length. */
function oddsOf(shares: usize, losses: usize, state: usize, pull: v128): v128 {
  return mul(constant(shares, state), power(mul(pull, constant(losses, state))));
}

function totalOdds(shares: usize, losses: usize, states: usize, pull: v128): v128 {
  let total = splat(0);
  for (let state: usize = 0; state < states; state++) total = add(total, oddsOf(shares, losses, state, pull));
  return total;
}

function useSpan(lane: usize, span: usize, shares: usize, losses: usize, states: usize, strengths: usize): void {
  const ownPull = splat(load<f32>(ownStrengths + lane) * <f32>span);
  store<u32>(lastSpans + lane, span);
  v128.store32_lane(ownTotals + lane, totalOdds(shares, losses, states, ownPull), 0);
  v128.store32_lane(firstOdds + lane, oddsOf(shares, losses, 0, ownPull), 0);
  for (let half: usize = 0; half < 2; half++) {
    const pull = mul(get(strengths, half), splat(<f32>span));
    set(logTotals, lane / 2 + half, log2(totalOdds(shares, losses, states, pull)));
  }
}

function pickState(lane: usize, span: usize, shares: usize, losses: usize, states: usize): usize {
  const chance = f32x4.extract_lane(uniform(v128.load32_splat(drawn + LANES + lane)), 0);
  const pull = splat(load<f32>(ownStrengths + lane) * <f32>span);
  let left = chance * load<f32>(ownTotals + lane) - load<f32>(firstOdds + lane);
  let state: usize = 0;
  while (left > 0 && state + 1 < states) left -= f32x4.extract_lane(oddsOf(shares, losses, ++state, pull), 0);
  return state;
}

export function drawTilted(
  trueNoise: usize,
  logRatios: usize,
  firstThresholds: usize,
  thresholds: usize,
  levels: usize,
  levelsEnd: usize,
  shares: usize,
  losses: usize,
  strengths: usize,
): void {
  const states = (levelsEnd - levels) / 4;
  v128.store(ownStrengths, lookUp(strengths, ownTilts()));
  v128.store(starts, splat(0));
  v128.store(lastSpans, splat(0));
  for (let i: usize = 0; i < 8; i++) set(ratios, i, splat(0));
  for (let piece: usize = 0; v128.any_true(i32x4.lt_u(v128.load(starts), i32x4.splat(<i32>symbols))); piece++) {
    draw(piece, PROFILE_STREAM);
    for (let lane: usize = 0; lane < LANES; lane += 4) {
      const start = <usize>load<u32>(starts + lane);
      if (start == symbols) continue;
      // The greatest word would pass even a threshold that stands for certainty.
      const word = min<u32>(load<u32>(drawn + lane), 0xfffffffe);
      const span = min(pieceLength(piece ? thresholds : firstThresholds, timeLength, word), symbols - start);
      if (span != <usize>load<u32>(lastSpans + lane)) useSpan(lane, span, shares, losses, states, strengths);
      const state = inline.always(pickState(lane, span, shares, losses, states));
      for (let half: usize = 0; half < 2; half++) {
        const pull = mul(get(strengths, half), splat(<f32>span));
        const ratio = sub(mul(pull, constant(losses, state)), get(logTotals, lane / 2 + half));
        set(ratios, lane / 2 + half, add(get(ratios, lane / 2 + half), ratio));
      }
      const level = load<f32>(levels + 4 * state);
      const end = start + span == symbols ? drawnLength : start + span;
      for (let t = start; t < end; t++) store<f32>(trueNoise + lane + t * LANES, level);
      store<u32>(starts + lane, start + span);
    }
  }
  for (let lane: usize = 0; lane < LANES; lane += 4) {
    for (let tilt: usize = 0; tilt < TILT_COUNT; tilt++)
      store<f32>(logRatios + tilt * LANES + lane, load<f32>(ratios + lane * TILT_COUNT + 4 * tilt));
  }
}
