import { type Channel, CHANNELS, type Density, MAX_VARIANCE, NOISE_FLOOR, stationaryChannel } from './channel.js';
import { bitsPerSymbol, constellationOf, type Modulation } from './constellations.js';
import { isComplex, isFading } from './modulation.js';
import { profileOf } from './profiles.js';
import { clamp, range, Recent, sumOf } from './tools.js';

/** Densities are worked out once for each node of a grid in ln σ², which ends where they stop changing. */
const NODES_PER_UNIT = 16;
const [LEAST_NODE, MOST_NODE] = [-40 * NODES_PER_UNIT, 20 * NODES_PER_UNIT];
const NOISELESS_NODE = -10 * NODES_PER_UNIT;

/** Points of a standard Gaussian with their weights. The trapezoid rule converges very fast under such a weight. */
const gaussianGrid = (step: number, reach: number): [z: number, weight: number][] =>
  range(2 * reach + 1)
    .map((i) => (i - reach) * step)
    .map((z) => [z, (Math.exp((-z * z) / 2) * step) / Math.sqrt(2 * Math.PI)]);

const AXIS_GRID = gaussianGrid(0.1, 80);
/** For both axes at once. It leaves an error of about 10⁻⁵ bits. */
const PLANE_GRID = gaussianGrid(0.4, 15);

/** The bits that are lost to a value z of the noise, and the chance of that. */
type Loss = { bits: number; z: number; weight: number };

/** Those of one axis. Here z points away from 0. */
export function axisLosses(axis: number[], noise: number): Loss[] {
  const levels = axis.map((level) => level / Math.sqrt(noise));
  const senders = levels.filter((level) => level > 0);
  return AXIS_GRID.flatMap(([z, weight]) =>
    senders.map((sent) => {
      const odds = sumOf(levels, (other) => Math.exp((z * z - (z + sent - other) ** 2) / 2));
      return { bits: Math.log2(odds), z, weight: weight / senders.length };
    }),
  );
}

function planeLosses(points: number[][], noise: number): Loss[] {
  return points.flatMap(([re, im]) => {
    const gaps = points.map((other) => [(re - other[0]) / Math.sqrt(noise), (im - other[1]) / Math.sqrt(noise)]);
    return PLANE_GRID.flatMap(([z, ofZ]) =>
      PLANE_GRID.map(([y, ofY]) => {
        const odds = sumOf(gaps, ([a, b]) => Math.exp(-a * (z + a / 2) - b * (y + b / 2)));
        return { bits: Math.log2(odds), z, weight: (ofZ * ofY) / points.length };
      }),
    );
  });
}

function gaussianDensity(modulation: Modulation | undefined, noise: number): Density {
  const { points, axes, levels } = constellationOf(modulation);
  const [losses, parts] = levels ? [axisLosses(levels, noise), axes] : [planeLosses(points, noise), 1];
  const [loss, squaredLoss] = [1, 2].map((power) => sumOf(losses, ({ bits, weight }) => weight * bits ** power));
  return { mean: bitsPerSymbol(modulation) - parts * loss, variance: parts * (squaredLoss - loss ** 2) };
}

/** Rayleigh fading's ln|h|² on an even grid, each with its probability. */
export const logGains = (step: number): [logPower: number, share: number][] =>
  range(34 / step)
    .map((i) => i * step - 30)
    .map((logPower) => [logPower, step * Math.exp(logPower - Math.exp(logPower))]);

function fadedDensity(modulation: Modulation | undefined, node: number): Density {
  const gains = logGains(1 / 4);
  const parts = gains.map(([logPower]) => nodeDensity(modulation, false, node - logPower * NODES_PER_UNIT));
  const mean = sumOf(parts, (part, i) => gains[i][1] * part.mean);
  return { mean, variance: sumOf(parts, (part, i) => gains[i][1] * (part.variance + (part.mean - mean) ** 2)) };
}

const nodes: Record<string, Density> = {};

function nodeDensity(modulation: Modulation | undefined, fades: boolean, wanted: number): Density {
  const node = clamp(wanted, fades ? LEAST_NODE : NOISELESS_NODE, MOST_NODE);
  return (nodes[`${modulation} ${fades} ${node}`] ??= fades
    ? fadedDensity(modulation, node)
    : gaussianDensity(modulation, Math.exp(node / NODES_PER_UNIT)));
}

/** The cubic through the four nearest nodes. */
function interpolated(channel: Channel, noise: number): Density {
  const place = Math.max(LEAST_NODE, Math.log(noise) * NODES_PER_UNIT);
  const [node, x] = [Math.floor(place), place - Math.floor(place)];
  const weights = [-x * (x - 1) * (x - 2), 3 * (x * x - 1) * (x - 2), -3 * x * (x + 1) * (x - 2), x * (x * x - 1)];
  const near = weights.map((_, i) => nodeDensity(channel.modulation, isFading(channel), node - 1 + i));
  const blend = (field: keyof Density): number => sumOf(near, (density, i) => (weights[i] / 6) * density[field]);
  return { mean: Math.max(0, blend('mean')), variance: Math.max(0, blend('variance')) };
}

/** At one noise level, whatever the channel's own. Under fading it is taken over the gains too. */
export function informationDensity(channel: Channel, noise: number): Density {
  return CHANNELS[channel.channel].binary?.density(noise) ?? interpolated(channel, noise);
}

const FINE_STEP = 0.02;
const FINE_GRID = gaussianGrid(FINE_STEP, 500).map(([z]) => z);
const recentCapacities = new Recent<number>(64);

/** The mean of a function of the LLR of a 0 that is sent as BPSK through stationary AWGN, in some `unit`. */
export function meanOverLlrs(noise: number, valueOf: (llr: number) => number, unit = 1): number {
  const total = sumOf(FINE_GRID, (z) => Math.exp((-z * z) / 2) * valueOf((2 * (1 + z * Math.sqrt(noise))) / noise));
  return (total * FINE_STEP) / (Math.sqrt(2 * Math.PI) * unit);
}

/** Bits a symbol through that channel, to full precision: 1 − E[log₂(1 + e^−LLR)]. */
function bpskCapacity(noise: number): number {
  const lossAt = (llr: number): number => Math.max(-llr, 0) + Math.log1p(Math.exp(-Math.abs(llr)));
  return noise === 0 ? 1 : 1 - recentCapacities.get(noise, () => meanOverLlrs(noise, lossAt, Math.LN2));
}

/** The paper's Ĉ (the receiver knows each state) and C̄ (a stationary channel with the mean noise), in bits a symbol. */
export function capacities(channel: Channel): { capacityKnownState: number; capacityMeanState: number } {
  const isPlain = channel.channel === 'awgn' && !isComplex(channel) && !channel.trace;
  const capacityAt = isPlain ? bpskCapacity : (level: number): number => informationDensity(channel, level).mean;
  const levels = profileOf(channel).levels(channel);
  const total = sumOf(levels, ([level, weight]) => weight * capacityAt(level));
  return {
    capacityKnownState: total / sumOf(levels, ([, weight]) => weight),
    capacityMeanState: capacityAt(channel.noise),
  };
}

/** The σ² at which stationary BPSK has this capacity. Four digits, so that every JavaScript engine finds the same. */
export function varianceOfCapacity(capacity: number): number {
  const bpsk = stationaryChannel('awgn', 0);
  let [low, high] = [NOISE_FLOOR, MAX_VARIANCE];
  while (high / low > 1 + 1e-7) {
    const middle = Math.sqrt(low * high);
    // Far above any useful rate, all capacities round to 1: the margin stops at the edge of that range.
    if (informationDensity(bpsk, middle).mean > Math.min(capacity, 1 - 1e-9)) low = middle;
    else high = middle;
  }
  return Number(low.toPrecision(4));
}

/**
 * The σ² of the stationary BPSK channel that a point's code is designed for. It is the point's own where that says what
 * a bit meets. With larger constellations, fading, or a mean that a few peaks make, it is the σ² of equal capacity.
 */
export function designVarianceAt({ variance, channel }: { variance: number; channel: Channel }): number {
  if (channel.channel !== 'awgn') return variance;
  const bits = bitsPerSymbol(channel.modulation);
  const { isPeaky } = profileOf(channel);
  if (constellationOf(channel.modulation).levels?.length === 2 && !isFading(channel) && !isPeaky)
    return bits * variance;
  const { capacityKnownState, capacityMeanState } = capacities(channel);
  return varianceOfCapacity((isPeaky ? capacityKnownState : capacityMeanState) / bits);
}
