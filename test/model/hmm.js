// The tracker of docs/tracking.md in f64: a full transition matrix, the whole constellation, and no floors or caps.
import { HMM, HMM_STATES, hmmPrior, MAX_STRIDE } from '../../src/estimators/hmm/model.js';
import { range, sum } from '../support/numbers.js';
import { likelihood, nearestNoise, priorOf } from './symbols.js';

const STATES = range(HMM_STATES);
const dot = (a, b) => sum(a.map((value, i) => value * b[i]));
const normalised = (values) => values.map((value) => value / sum(values));
const log2Sum = (values) => sum(values.map(Math.log2));

/** Every `stride`-th symbol from the first, then from the second, and so on. */
const visitingOrder = (length, stride) => range(length).sort((a, b) => (a % stride) - (b % stride) || a - b);

export class Tracker {
  /** `frame` is from symbols.js. `bits` are the information bits that it carries, and `given` the user's noise level. */
  constructor(frame, bits, given) {
    this.frame = frame;
    this.length = frame.symbols.length;
    this.prior = hmmPrior(frame.channel, bits / (this.length * frame.axes), frame.axes);
    this.startingLevels = this.prior.levels.map((level) => level * frame.meanGain);
    Object.assign(this, { ...this.prior, levels: this.startingLevels, stride: 1, penalty: 0 });
    this.limit *= frame.meanGain;
    this.steady = this.startingSteady(given);
  }

  startingSteady(given) {
    const { frame, length } = this;
    if (frame.channel === 'bsc') return given;
    const nearest = sum(frame.symbols.map(nearestNoise)) / length;
    if (frame.bitsPerSymbol > frame.axes) return Math.max(given, nearest);
    const excess = sum(frame.symbols.map(({ power, gain }) => power - gain)) / (length * frame.dimensions);
    const mean = Math.min(Math.max(excess, nearest), 2 * nearest);
    return (length * mean + HMM.GIVEN_WEIGHT * Math.min(given, 4 * mean)) / (length + HMM.GIVEN_WEIGHT);
  }

  /** P(next state | state), without a redraw. */
  step(from, to) {
    const neighbours = STATES.filter((state) => Math.abs(state - from) === 1);
    return from === to ? 1 - HMM.STEP * neighbours.length : neighbours.includes(to) ? HMM.STEP : 0;
  }

  /** P(a symbol's level | state). */
  emit(state, level) {
    return this.impulses[level] + (state === level ? 1 - sum(this.impulses) : 0);
  }

  /** The joint probability of each symbol's sample and each of its points, at a noise level. */
  joint(t, level, llrs) {
    const { frame } = this;
    return frame.symbols[t].points.map((point) => priorOf(frame, t, point, llrs) * likelihood(frame, point, level));
  }

  /** Forward and backward, given the decoder's LLR of each bit sent. */
  smooth(llrs, stride) {
    const order = visitingOrder(this.length, stride);
    const move = STATES.map((s) =>
      STATES.map((to) => this.redraws[s] * this.shares[to] + (1 - this.redraws[s]) * this.step(s, to)),
    );
    const ofLevels = order.map((t) => this.levels.map((level) => sum(this.joint(t, level, llrs))));
    const ofStates = ofLevels.map((of) => STATES.map((s) => sum(STATES.map((j) => this.emit(s, j) * of[j]))));
    const [before, scales] = [[this.shares], []];
    ofStates.forEach((of, i) => {
      scales.push(dot(before[i], of));
      before.push(STATES.map((to) => sum(STATES.map((s) => before[i][s] * of[s] * move[s][to])) / scales[i]));
    });
    // onward[i] is the likelihood of visits i… by the state at i, and after[i] that of visits i + 1… by the same state.
    const [onward, after] = [[], []];
    onward[this.length] = STATES.map(() => 1);
    for (let i = this.length - 1; i >= 0; i--) {
      after[i] = STATES.map((s) => dot(move[s], onward[i + 1]));
      onward[i] = STATES.map((s) => (ofStates[i][s] * after[i][s]) / scales[i]);
    }
    return { order, ofLevels, ofStates, before, after, onward, scales, bits: log2Sum(scales) };
  }

  /** Takes the lag at which the noise best repeats for its stride, if the evidence then beats that of time order. */
  findStride(llrs) {
    const { frame, length } = this;
    const loudness = frame.symbols.map((symbol, t) => {
      if (frame.channel !== 'bsc') return nearestNoise(symbol) / (nearestNoise(symbol) + 2 * this.limit);
      return sum(symbol.points.map((point) => point.noise * priorOf(frame, t, point, llrs)));
    });
    const centred = loudness.map((value) => value - sum(loudness) / length);
    const lags = range(1 + Math.min(MAX_STRIDE, Math.floor(length / 4)));
    const repeats = lags.map((lag) => dot(centred.slice(lag), centred));
    const peak = repeats.indexOf(Math.max(...repeats.slice(2)), 2);
    const rise = repeats[peak] - Math.min(...repeats.slice(0, peak));
    const best = rise > (HMM.STRIDE_RISE * repeats[0]) / Math.sqrt(length) ? peak : 1;
    this.stride = this.smooth(llrs, best).bits > this.smooth(llrs, 1).bits + HMM.STRIDE_BITS ? best : 1;
  }

  /** Returns each bit's LLR and each symbol's noise level. With `learns` it then takes a step of EM. */
  pass(llrs, learns) {
    const { frame, length } = this;
    const chain = this.smooth(llrs, this.stride);
    const noiseOf = (t, joint) => sum(frame.symbols[t].points.map((point, p) => point.noise * joint[p])) / sum(joint);
    const steadyJoints = range(length).map((t) => this.joint(t, this.steady, llrs));
    const steady = this.usable(sum(steadyJoints.map((joint, t) => noiseOf(t, joint))) / length);
    const pSteady = 1 / (1 + 2 ** (chain.bits - log2Sum(steadyJoints.map(sum)) - this.penalty));

    const result = { llrs: [], levels: [] };
    const weights = chain.order.map((t, i) => {
      const ofState = STATES.map((s) => chain.before[i][s] * chain.after[i][s]);
      const ofLevel = normalised(STATES.map((j) => sum(STATES.map((s) => ofState[s] * this.emit(s, j)))));
      const seen = normalised(ofLevel.map((weight, j) => weight * chain.ofLevels[i][j]));
      result.levels[t] = pSteady * steady + (1 - pSteady) * dot(seen, this.levels);
      for (const bit of range(frame.bitsPerSymbol)) {
        const drifting = this.bitLlr(t, bit, this.levels, ofLevel, llrs);
        const still = Math.max(-1, Math.min(1, this.bitLlr(t, bit, [steady], [1], llrs) / HMM.MAX_STEADY_LLR));
        result.llrs[t * frame.bitsPerSymbol + bit] = pSteady * still * HMM.MAX_STEADY_LLR + (1 - pSteady) * drifting;
      }
      return { t, seen, impulse: seen.map((weight, j) => (weight * this.impulses[j]) / ofLevel[j]) };
    });
    if (learns) {
      const noises = weights.map(({ t }) => this.levels.map((level) => noiseOf(t, this.joint(t, level, llrs)) || 0));
      this.learn(chain, weights, noises);
      Object.assign(this, { steady, penalty: HMM.FITTED_BITS });
    }
    return result;
  }

  /** The decoder's beliefs count for the other axis, and not for the bit's own. */
  bitLlr(t, bit, levels, weights, llrs) {
    const { frame } = this;
    const others = llrs.map((llr, at) => (at % frame.axes === bit % frame.axes ? 0 : llr));
    const joints = levels.map((level) => this.joint(t, level, others));
    const given = (value) =>
      sum(
        frame.symbols[t].points.map(({ bits }, p) =>
          bits[bit] === value
            ? dot(
                weights,
                joints.map((joint) => joint[p]),
              )
            : 0,
        ),
      );
    return Math.log(given(0) / given(1));
  }

  learn({ ofStates, before, after, onward, scales }, weights, noises) {
    const { prior, length } = this;
    const each = (term) => STATES.map((s) => sum(range(length).map((i) => term(i, s))));
    const filtered = (i, s) => (before[i][s] * ofStates[i][s]) / scales[i];
    const redrawn = (i, s, to) => filtered(i, s) * this.redraws[s] * this.shares[to] * onward[i + 1][to];
    const stays = each((i, s) => filtered(i, s) * after[i][s]);
    const leaves = each((i, s) => sum(STATES.map((to) => redrawn(i, s, to))));
    const arrivals = each((i, to) => sum(STATES.map((s) => redrawn(i, s, to))));
    const counts = each((i, j) => weights[i].seen[j]);
    const squares = each((i, j) => weights[i].seen[j] * noises[i][j]);
    const impulses = each((i, j) => weights[i].impulse[j]);
    const common = (sum(leaves) + HMM.REDRAW_WEIGHT * prior.redraws[0]) / (length + HMM.REDRAW_WEIGHT);

    this.levels = STATES.map((j) =>
      this.usable((squares[j] + prior.levelWeight * this.startingLevels[j]) / (counts[j] + prior.levelWeight)),
    );
    this.shares = normalised(
      STATES.map((s) => arrivals[s] + before[0][s] * onward[0][s] + HMM.SHARE_WEIGHT * prior.shares[s]),
    );
    this.redraws = STATES.map((s) => (leaves[s] + 1) / (stays[s] + 1 / common));
    this.impulses = STATES.map(
      (j) => (impulses[j] + HMM.IMPULSE_WEIGHT * prior.impulses[j]) / (length + HMM.IMPULSE_WEIGHT),
    );
  }

  usable(level) {
    return Math.max(1e-6, this.frame.channel === 'bsc' ? Math.min(0.5, level) : level);
  }
}
