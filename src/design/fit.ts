// Whether a code that the user did not choose is about as good as one that is designed for its size.
import erfc from '@stdlib/math-base-special-erfc';
import { bhattacharyyaOrder, gaussianOrder, logBhattacharyya, meanLlrs, orderByMerit } from '../code/constructions.js';
import { countBitChannels, type Pattern, unusableBitChannels } from '../code/pattern.js';
import { bitsSent } from '../code/polar-code.js';
import { type ChannelKind, ebn0FromVariance, varianceFromEbn0, varianceFromEsn0 } from '../link/channel.js';
import { Recent, sumOf } from '../link/tools.js';
import { InputError, type Note, say } from '../options/errors.js';
import { type CodeSettings, payloadRate } from './code-settings.js';
import { type Construction, logZOf } from './constructions.js';

/** Codes are compared at the noise where SC loses this share of the frames of the best one. */
const WORKING_FER = 0.01;
/** A code that loses more than this many times the frames of a fitting one is refused. */
const MOST_LOSS = 3;
/** The Es/N0 in dB between which every code has its working point, and the halvings that find it. */
const SEARCH = { low: -45, high: 15, steps: 10 };

/** Each bit channel's error probability under SC: exact for erasures, and else by Gaussian approximation at an equal Z. */
function bitErrors(pattern: Pattern, kind: ChannelKind, variance: number): number[] {
  const logZ = logZOf(kind, variance);
  if (kind === 'bec') return logBhattacharyya(pattern, logZ).map((value) => Math.exp(value) / 2);
  return meanLlrs(pattern, -1 / (2 * logZ)).map((mean) => erfc(Math.sqrt(mean) / 2) / 2);
}

const frameErrors = (errors: number[], set: readonly number[]): number =>
  -Math.expm1(sumOf(set, (bit) => Math.log1p(-errors[bit])));

function bestSet(order: number[], pattern: Pattern, count: number): number[] {
  const lost = unusableBitChannels(pattern);
  return order.filter((bit) => !lost.has(bit)).slice(0, count);
}

/** The searches for codes of one length halve their way through the same noise levels. */
const recentRankings = new Recent<{ errors: number[]; order: number[] }>(32);

function ranking(pattern: Pattern, kind: ChannelKind, variance: number): { errors: number[]; order: number[] } {
  const { n, e, rateMatching, subBlocks, unsent } = pattern;
  return recentRankings.get([n, e, rateMatching, subBlocks, unsent, kind, variance], () => {
    const errors = bitErrors(pattern, kind, variance);
    return { errors, order: orderByMerit(errors.map((error) => -error)) };
  });
}

/** The σ² at which codes of this size work, with the bit channels' errors and the best code's FER there. */
function workingPoint(
  pattern: Pattern,
  count: number,
  kind: ChannelKind,
): { variance: number; errors: number[]; fer: number } {
  for (let { low, high, steps } = SEARCH; ; steps--) {
    const esn0 = (low + high) / 2;
    const variance = varianceFromEsn0(esn0);
    const { errors, order } = ranking(pattern, kind, variance);
    const fer = frameErrors(errors, bestSet(order, pattern, count));
    if (steps === 0) return { variance, errors, fer };
    if (fer > WORKING_FER) low = esn0;
    else high = esn0;
  }
}

const wouldLose = (loss: number): string =>
  `would lose about ${Number(loss.toPrecision(2))} times the frames of a fitting code`;

/** Refuses a `variance` that was only the default, if the same construction does far better for another. */
export function refuseUnfitDesign(
  code: CodeSettings,
  construction: Construction,
  kind: ChannelKind,
  variance: number,
): void {
  const [count, rate] = [countBitChannels(code.n, code.k, code.crc), payloadRate(code)];
  const { variance: working, errors } = workingPoint(code, count, kind);
  // The prediction stands in for the constructions that are slow, and rank much as it does.
  const orderFor = (design: number): number[] => {
    if (construction === 'ga') return gaussianOrder(code.n, design, code);
    if (construction === 'bhattacharyya') return bhattacharyyaOrder(code.n, logZOf(kind, design), code);
    return ranking(code, kind, design).order;
  };
  const ferFor = (design: number): number => frameErrors(errors, bestSet(orderFor(design), code, count));
  const ebn0 = Number(ebn0FromVariance(working, rate).toFixed(1));
  const loss = ferFor(variance) / ferFor(varianceFromEbn0(ebn0, rate));
  if (loss > MOST_LOSS)
    throw new InputError(
      say`designed for the default σ² = ${variance}, this (${bitsSent(code)}, ${code.k}) code ${wouldLose(loss)}: at both ends, give {designEbn0 ${ebn0}}, or to keep it {designVariance ${variance}}`,
    );
}

/**
 * Refuses a set that an order for a longer code gave, if it is poor. A short code gets that order's worst bit channels,
 * which it hardly tells apart. If the order is misread, its length is not to blame: `misreading` then has the remedy.
 */
export function refuseUnfitCut(set: readonly number[], pattern: Pattern, orderLength: number, misreading?: Note): void {
  if (orderLength <= pattern.n) return;
  const { errors, fer } = workingPoint(pattern, set.length, 'awgn');
  const loss = frameErrors(errors, set) / fer;
  const remedy = misreading ?? say`use an order for N = ${pattern.n}, or {construction ga}`;
  if (loss > MOST_LOSS)
    throw new InputError(
      say`the order is for N = ${orderLength}, and cut down to ${pattern.n} it ${wouldLose(loss)}: ${remedy}`,
    );
}
