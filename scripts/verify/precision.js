// Rounding must not cost frames: neither 16 bits a stored belief, nor a GPU's arithmetic as wrong as WebGPU allows.
import { readShared, report } from '../verify-support.js';
import { simulate } from '../../dist/node/index.js';

const ERRORS = 1000;
const ALLOWED = 0.03;

/** Each has SCAN, whose messages are what 16 bits round, and loses frames often. */
export function roundingCases(shared) {
  const trace = readShared(shared, 'data/noise/meyer-heavy.txt').trim().split(/\s+/).map(Number);
  return {
    ...Object.fromEntries([0.45, 0.5, 0.55, 0.6, 0.65, 0.7].map((variance) => [`σ̄² = ${variance}`, { variance }])),
    PBCH: { nr: 'pbch', modulation: 'qpsk', esn0: -8, decoder: 'scan' },
    '(32768, 1024)': { n: 32768, k: 1024, ebn0: -0.1, decoder: 'scan', iterations: 4 },
    'the measured trace': { trace, traceUnit: 'db', signalPower: -84, crc: 'crc11', decoder: 'hmm-scan' },
  };
}

/** Runs `options` to 1000 errors, and then the same frames with each of `changes`. */
export async function compareErrors(name, options, changes, isGood = () => true) {
  const [usual] = (await simulate({ ...options, errors: ERRORS })).points;
  for (const [how, change] of Object.entries(changes)) {
    const [changed] = (await simulate({ ...options, ...change, frames: usual.frames })).points;
    const ratio = changed.frameErrors / usual.frameErrors;
    const detail = `${changed.frameErrors} ÷ ${usual.frameErrors} frame errors in ${usual.frames} frames; ${changed.falsePositives} and ${usual.falsePositives} false passes`;
    report(Math.abs(ratio - 1) <= ALLOWED && isGood(changed), `${name}, ${how}`, detail);
  }
}

export default async function precision(backend, { shared }) {
  for (const [name, options] of Object.entries(roundingCases(shared)))
    await compareErrors(name, { ...options, backend, precision: 32 }, { '16 bits': { precision: 16 } });
}
