import { simulate } from '../../dist/node/index.js';
import { compareCurve, report } from '../verify-support.js';

// Points of a reference curve that the AFF3CT team publishes, as [Eb/N0, frame errors, frames].
// prettier-ignore
const AFF3CT_LIST_POINTS = [[3.25, 106, 1226], [3.5, 102, 8656]];

export default async function beyond(backend) {
  const paperChannel = { variance: 0.5 };
  const list = (size) => ({ decoder: 'hmm-scl', list: size, crc: 'crc11' });
  const scan = { decoder: 'hmm-scan' };
  // Each with the ratio of the tracker's first revision, which may not be exceeded by more than a tenth.
  const cases = [
    ["hmm-scan, paper's channel", paperChannel, scan, 'w2scan', 0.48],
    ['hmm-scan, λ = 16', { ...paperChannel, lambda: 16 }, scan, 'w2scan', 0.22],
    ['hmm-scan, λ = 256', { ...paperChannel, lambda: 256 }, scan, 'w2scan', 0.91],
    ['hmm-scan, told half the true σ̄²', { ...paperChannel, mismatch: 0.5 }, scan, 'w2scan', 0.4],
    ['hmm-scan, told twice the true σ̄²', { ...paperChannel, mismatch: 2 }, scan, 'w2scan', 0.75],
    ['hmm-scan, sinusoid', { variance: 0.6, profile: 'sinusoidal' }, scan, 'w2scan', 0.13],
    ['hmm-scan, stationary', { variance: 0.6, profile: 'stationary' }, scan, 'scan', 0.99],
    ["hmm-scl, list 8, paper's channel", paperChannel, list(8), 'w2scan', 0.11],
    ["hmm-scl, list 32, paper's channel", paperChannel, list(32), 'w2scan', 0.045],
  ];
  const errors = backend.info.software ? 100 : 300;
  for (const [name, channel, decoder, rival, first] of cases) {
    // The rival sees the same frames, which takes much of the sampling error out of the ratio.
    const [ours] = (await simulate({ backend, ...channel, ...decoder, errors: first > 0.5 ? 3 * errors : errors }))
      .points;
    const [theirs] = (await simulate({ backend, ...channel, decoder: rival, frames: ours.frames })).points;
    const ratio = ours.fer / theirs.fer;
    // On fewer errors than that first ratio rested on, the sampling error is allowed for.
    const most = first * (1.1 + (ours.frameErrors < 300 ? 1 / Math.sqrt(ours.frameErrors) : 0));
    const rates = `${ours.fer.toExponential(2)} (${ours.frameErrors} errors) against ${rival}'s ${theirs.fer.toExponential(2)}`;
    report(ratio <= most, name, `${rates}: ${ratio.toFixed(3)} times, at most ${most.toFixed(3)}`);
  }
  const listCode = {
    n: 2048,
    k: 1723,
    profile: 'stationary',
    systematic: true,
    crc: 'crc32',
    decoder: 'scl',
    list: 32,
  };
  await compareCurve(backend, 'SCL-32 (2048, 1723), CRC-32', listCode, AFF3CT_LIST_POINTS, 0.2);
}
