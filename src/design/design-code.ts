import { nrCode } from '../code/define-code.js';
import { countBitChannels, type Pattern, unusableBitChannels } from '../code/pattern.js';
import type { PolarCode } from '../code/polar-code.js';
import { designVarianceAt, varianceOfCapacity } from '../link/capacity.js';
import { type ChannelKind, NOISE_FLOOR } from '../link/channel.js';
import type { NoisePoint } from '../link/noise.js';
import { range } from '../link/tools.js';
import { InputError } from '../options/errors.js';
import { type CodeSettings, DEFAULT_DESIGN_LIST, payloadRate } from './code-settings.js';
import { type Construction, CONSTRUCTIONS, type Design, isDesigned } from './constructions.js';
import { refuseUnfitCut } from './fit.js';
import type { DesignHooks } from './monte-carlo.js';
import { codeWith } from './resolve-code.js';

/** The part of an order that was made without regard to a pattern, and that the pattern leaves of use. */
export function usableOrder(order: readonly number[], pattern: Pattern): number[] {
  const { n, subBlocks } = pattern;
  const ranked = order.filter((bit) => bit < n);
  if (ranked.length < n) {
    throw new InputError(
      `the order ranks ${ranked.length} bit channels, and N is ${n}: use a longer order`,
      'construction',
    );
  }
  const [lost, shunned] = [unusableBitChannels(pattern), unusableBitChannels(pattern, subBlocks)];
  return [...ranked.filter((bit) => !shunned.has(bit)), ...ranked.filter((bit) => shunned.has(bit) && !lost.has(bit))];
}

/** The `count` most reliable bit channels below `n`, from an order that lists the most reliable first. It refuses a longer order that gives a poor code. */
export function informationSetFromOrder(order: readonly number[], n: number, count: number): number[] {
  const set = usableOrder(order, { n }).slice(0, count);
  refuseUnfitCut(set, { n }, order.length);
  return set.sort((a, b) => a - b);
}

/** All N bit channels, the most reliable first. Those that rate matching leaves frozen come last. */
export async function reliabilityOrder(construction: Construction, design: Design): Promise<number[]> {
  const { pattern } = design;
  const order = await CONSTRUCTIONS[construction].order({
    ...design,
    variance: Math.max(design.variance, NOISE_FLOOR),
  });
  const lost = unusableBitChannels(pattern);
  return [...(isDesigned(construction) ? order.filter((bit) => !lost.has(bit)) : usableOrder(order, pattern)), ...lost];
}

/**
 * The σ² that a point's code is designed for. With the random precoder few words have low weight, and the frames that
 * are lost are those whose pieces leave little capacity. So there it lies midway, in dB, to the σ² of that limit.
 */
function designVarianceOf(config: CodeSettings, point: NoisePoint): number {
  const { channel, profile, states } = point.channel;
  const own = designVarianceAt(point);
  if (config.precoder !== 'random' || channel !== 'awgn' || profile !== 'piecewise' || new Set(states).size < 2)
    return own;
  return Math.max(own, Number(Math.sqrt(own * varianceOfCapacity(payloadRate(config))).toPrecision(4)));
}

export async function designCode(
  config: CodeSettings,
  kind: ChannelKind,
  variance: number,
  hooks: DesignHooks,
): Promise<PolarCode> {
  const { n, k, e, nr, crc, construction, designVariance } = config;
  if (nr) return codeWith(config, nrCode(nr, k, e!, config).informationSet);
  if (Array.isArray(construction)) return codeWith(config, construction);
  const count = countBitChannels(n, k, crc);
  const order = await reliabilityOrder(construction, {
    use: { count, crcBits: count - k, list: config.designList ?? DEFAULT_DESIGN_LIST },
    pattern: config,
    kind,
    variance: designVariance ?? variance,
    hooks,
  });
  return codeWith(config, order.slice(0, count));
}

/** The code that a run uses at one of its points. */
export function designPointCode(config: CodeSettings, point: NoisePoint, hooks: DesignHooks): Promise<PolarCode> {
  return designCode(config, point.channel.channel, designVarianceOf(config, point), hooks);
}

export function informationMask({ n, informationSet }: PolarCode): string {
  const digits = new Array<number>(Math.ceil(n / 4)).fill(0);
  for (const bit of informationSet) digits[bit >> 2] |= 8 >> (bit & 3);
  return digits.map((digit) => digit.toString(16)).join('');
}

export function informationSetOfMask(mask: string): number[] {
  return range(4 * mask.length).filter((bit) => parseInt(mask[bit >> 2], 16) & (8 >> (bit & 3)));
}
