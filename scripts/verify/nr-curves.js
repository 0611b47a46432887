import { simulate } from '../../dist/node/index.js';
import { readShared, report } from '../verify-support.js';

// 5G's chains with list 8 and min-sum, against Maunder's published results and Sionna's.

const TOLERANCE_DB = 0.15;
const THRESHOLD_RATE = 1e-3;
/** A and E. They take in each way of rate matching, short DCI, parity-check bits and two blocks. */
// prettier-ignore
const THRESHOLDS = {
  PDCCH: [[8, 108], [64, 108], [40, 432], [40, 864]],
  PUCCH: [[12, 54], [18, 216], [64, 432], [384, 1728]],
};
const LINK = { modulation: 'qpsk', profile: 'stationary', decoder: 'scl', list: 8, rule: 'min-sum' };

async function measure(backend, code, noise, errors) {
  const { points } = await simulate({ backend, ...LINK, ...code, ...noise, errors });
  return points[0].fer;
}

function reportGap(name, gap, detail) {
  report(Math.abs(gap) <= TOLERANCE_DB, name, `${gap.toFixed(2)} dB; ${detail}`);
}

/** The SNR at which a line through two points of a curve, in log FER, reaches a rate. */
function crossing([snrA, rateA], [snrB, rateB], rate) {
  return snrA + ((snrB - snrA) * Math.log(rate / rateA)) / Math.log(rateB / rateA);
}

/** At each point, how much less SNR their curve needs for our rate. */
async function compareCurve(backend, name, code, axis, points) {
  for (const [index, [snr, rate]] of points.entries()) {
    if (rate > 0.5 || rate < 5e-4) continue;
    const ours = await measure(backend, code, { [axis]: snr }, rate > 0.01 ? 1000 : 200);
    const detail = `${ours.toExponential(2)} against ${rate.toExponential(2)}`;
    reportGap(`${name} at ${snr} dB`, snr - crossing(points[index - 1], points[index], ours), detail);
  }
}

async function compareThreshold(backend, name, code, theirs) {
  const points = [];
  for (const esn0 of [theirs - 0.5, theirs]) points.push([esn0, await measure(backend, code, { esn0 }, 150)]);
  const ours = crossing(...points, THRESHOLD_RATE);
  reportGap(name, ours - theirs, `FER 1e-3 at ${ours.toFixed(2)} dB against ${theirs}`);
}

export default async function nrCurves(backend, { shared }) {
  const { curves } = JSON.parse(readShared(shared, 'data/curves.json'));
  const curve = (id) => curves.find((candidate) => candidate.id === id);
  await compareCurve(backend, 'PBCH', { nr: 'pbch' }, 'esn0', curve('BLER_vs_SNR_PBCH_32_864_8_1_1000_0').points);
  const sionna = curve('sionna 5G Polar+CRC SCL-8').points;
  await compareCurve(backend, "Sionna's (128, 64)", { nr: 'uci', k: 64, e: 128 }, 'ebn0', sionna);
  for (const [channel, sizes] of Object.entries(THRESHOLDS)) {
    for (const [k, e] of sizes) {
      const { chain, points } = curve(`SNR_vs_A_${channel}_0.001_${e}_8_1_100_0`);
      const [, theirs] = points.find(([payload]) => payload === k);
      await compareThreshold(backend, `${channel}, A = ${k}, E = ${e}`, { nr: chain, k, e }, theirs);
    }
  }
}
