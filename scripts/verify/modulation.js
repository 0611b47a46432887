// QAM and Rayleigh fading against curves.json: AFF3CT's published uncoded rates, and an independent model's coded ones.
import { simulate } from '../../dist/node/index.js';
import { compareRates, readShared, report } from '../verify-support.js';

const MODULATIONS = { 1: 'bpsk', 2: 'qpsk', 4: 'qam16', 6: 'qam64', 8: 'qam256' };
const PLAIN = { decoder: 'sc', rule: 'min-sum', permutation: 'none' };
/** With nothing frozen, a systematic code's message is the demapper's hard decisions. */
const UNCODED = { ...PLAIN, n: 1024, k: 1024, systematic: true };
/** Below this the published points rest on too few bit errors for the tolerance. */
const LEAST_BER = 2e-3;
const BIT_ERRORS = 10_000;
const BER_TOLERANCE = 0.05;

/** Any Gray labelling has the same bit error rate, so AFF3CT's other bit order does not matter here. */
async function uncoded(backend, { id, points }) {
  const modulation = MODULATIONS[/bps(\d)/.exec(id)?.[1] ?? 1];
  const fading = id.includes('RAYLEIGH') ? 'rayleigh' : 'none';
  const usable = points.filter(([, ber]) => ber >= LEAST_BER);
  for (const [ebn0, theirs] of [usable[0], usable[usable.length >> 1], usable.at(-1)]) {
    const frames = Math.ceil(BIT_ERRORS / theirs / UNCODED.k);
    const [{ ber }] = (await simulate({ backend, ...UNCODED, modulation, fading, ebn0, frames })).points;
    const detail = `BER ${ber.toExponential(2)} against ${theirs.toExponential(2)}`;
    report(Math.abs(ber / theirs - 1) <= BER_TOLERANCE, `uncoded ${modulation}, fading ${fading}, ${ebn0} dB`, detail);
  }
}

async function coded(backend, { id, points }) {
  const link = {
    modulation: id.includes('16QAM') ? 'qam16' : 'qpsk',
    fading: id.includes('Rayleigh') ? 'rayleigh' : 'none',
  };
  for (const [ebn0, , theirErrors, theirFrames] of points) {
    const options = { ...PLAIN, ...link, construction: '5g', ebn0, frames: theirFrames };
    const [{ frameErrors, frames }] = (await simulate({ backend, ...options })).points;
    compareRates(`${id.slice('own '.length)}, ${ebn0} dB`, frameErrors, frames, theirErrors, theirFrames);
  }
}

export default async function modulation(backend, { shared }) {
  const { curves } = JSON.parse(readShared(shared, 'data/curves.json'));
  for (const curve of curves.filter(({ id }) => id.startsWith('UNCODED/'))) await uncoded(backend, curve);
  for (const curve of curves.filter(({ id }) => id.startsWith('own (1024,512) SC'))) await coded(backend, curve);
}
