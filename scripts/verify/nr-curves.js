import { createDecoder, drawFrames, makeCode, simulate } from '../../dist/node/index.js';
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
const LINK = { modulation: 'qpsk' };
const DECODER = { decoder: 'scl', list: 8, rule: 'min-sum' };
/** From this many bits on, a failed frame's payload is as good as never right, and `simulate` is far faster. */
const LONG_PAYLOAD = 40;
const BITS_PER_BATCH = 2 ** 22;

/** Frames with a wrong payload, as we and Sionna count them. */
async function frameErrorRate(backend, code, noise, errors) {
  const { points } = await simulate({ backend, ...LINK, ...DECODER, ...code, ...noise, errors });
  return points[0].fer;
}

/** Maunder also counts a frame whose payload is right and whose CRC fails. With a short payload many are. */
async function blockErrorRate(backend, options, noise, errors) {
  if (options.k >= LONG_PAYLOAD) return frameErrorRate(backend, options, noise, errors);
  const code = await makeCode({ ...options, ...(options.nr === 'dci' && { rnti: 0 }) });
  const decoder = await createDecoder(code, { backend, ...DECODER });
  const batch = Math.ceil(BITS_PER_BATCH / code.e);
  let [frames, lost] = [0, 0];
  for (; lost < errors; frames += batch) {
    const sent = await drawFrames(code, batch, { backend, ...LINK, ...noise, firstFrame: frames });
    const { messages, status } = await decoder.decode(sent.samples, { ...noise, modulation: LINK.modulation, gain: 1 });
    const isWrong = status.map((word) => Number(word === 'failed'));
    messages.forEach((bit, i) => (isWrong[Math.floor(i / code.k)] |= bit ^ sent.messages[i]));
    lost += isWrong.reduce((sum, wrong) => sum + wrong, 0);
  }
  return lost / frames;
}

function reportGap(name, gap, detail, theirExcess = 0) {
  report(gap <= TOLERANCE_DB && gap + theirExcess >= -TOLERANCE_DB, name, `${gap.toFixed(2)} dB; ${detail}`);
}

/** The SNR at which a line through two points of a curve, in log FER, reaches a rate. */
function crossing([snrA, rateA], [snrB, rateB], rate) {
  return snrA + ((snrB - snrA) * Math.log(rate / rateA)) / Math.log(rateB / rateA);
}

/** At each point, how much less SNR their curve needs for our rate. */
async function compareCurve(name, points, measure) {
  for (const [index, [snr, rate]] of points.entries()) {
    if (rate > 0.5 || rate < 5e-4) continue;
    const ours = await measure(snr, rate > 0.01 ? 1000 : 200);
    const detail = `${ours.toExponential(2)} against ${rate.toExponential(2)}`;
    reportGap(`${name} at ${snr} dB`, snr - crossing(points[index - 1], points[index], ours), detail);
  }
}

async function compareThreshold(backend, name, code, theirs, theirExcess) {
  const points = [];
  for (const esn0 of [theirs - 0.5, theirs]) points.push([esn0, await blockErrorRate(backend, code, { esn0 }, 200)]);
  const ours = crossing(...points, THRESHOLD_RATE);
  reportGap(name, ours - theirs, `1e-3 at ${ours.toFixed(2)} dB against ${theirs}`, theirExcess);
}

export default async function nrCurves(backend, { shared }) {
  const { curves } = JSON.parse(readShared(shared, 'data/curves.json'));
  const curve = (id) => curves.find((candidate) => candidate.id === id);
  const pbch = curve('BLER_vs_SNR_PBCH_32_864_8_1_1000_0').points;
  // PDCCH with A = 32 and E = 864 is PBCH's code, yet its threshold, from a tenth of the errors, lies above that curve.
  const [, sameCode] = curve('SNR_vs_A_PDCCH_0.001_864_8_1_100_0').points.find(([payload]) => payload === 32);
  const theirExcess = sameCode - crossing(...pbch.slice(-2), THRESHOLD_RATE);
  console.log(`Maunder's threshold for PBCH's code lies ${theirExcess.toFixed(2)} dB above his own curve`);
  await compareCurve('PBCH', pbch, (esn0, errors) => blockErrorRate(backend, { nr: 'pbch' }, { esn0 }, errors));
  await compareCurve("Sionna's (128, 64)", curve('sionna 5G Polar+CRC SCL-8').points, (ebn0, errors) =>
    frameErrorRate(backend, { nr: 'uci', k: 64, e: 128 }, { ebn0 }, errors),
  );
  for (const [channel, sizes] of Object.entries(THRESHOLDS)) {
    for (const [k, e] of sizes) {
      const { chain, points } = curve(`SNR_vs_A_${channel}_0.001_${e}_8_1_100_0`);
      const [, theirs] = points.find(([payload]) => payload === k);
      await compareThreshold(backend, `${channel}, A = ${k}, E = ${e}`, { nr: chain, k, e }, theirs, theirExcess);
    }
  }
}
