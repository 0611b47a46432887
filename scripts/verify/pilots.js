// The receivers that find the gain and phase, against a model of the method in NumPy: see docs/tracking.md.
import { simulate } from '../../dist/node/index.js';
import { report } from '../verify-support.js';

const CODE = { construction: '5g', crc: 'crc11', modulation: 'qpsk', decoder: 'scl' };
const PHASE = { phaseNoise: 2, carrierOffset: 0.002, ebn0: 2.5 };
const FADING = { fading: 'clarke', doppler: 0.005, ebn0: 8 };
const DRIFT = { profile: 'piecewise', lambda: 32, decoder: 'hmm-scl' };
/** Each link, and the model's FER on it. */
const LINKS = [
  ['phase noise', { ...PHASE, pilots: 16 }, 0.0029],
  ['phase noise', { ...PHASE, pilots: 32 }, 0.012],
  ['fading', { ...FADING, pilots: 16 }, 0.014],
  ['fading', { ...FADING, pilots: 32 }, 0.024],
  ['fading and drifting noise', { ...FADING, ...DRIFT, pilots: 16 }, 0.007],
];
const MOST_LOSS = 1.3;

export default async function (backend) {
  const frames = backend.info.kind === 'gpu' ? 10_000 : 40_000;
  for (const [name, link, model] of LINKS) {
    const [{ frameErrors }] = (await simulate({ ...CODE, ...link, csi: 'tracked', frames, backend })).points;
    const fer = frameErrors / frames;
    const detail = `FER ${fer} in ${frames} frames, against the model's ${model}`;
    report(fer > 0 && fer <= MOST_LOSS * model, `tracked under ${name}, a pilot every ${link.pilots}`, detail);
  }
}
