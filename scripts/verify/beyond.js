import { simulate } from '../../dist/node/index.js';
import { compareCurve, report } from '../verify-support.js';

// Points of a reference curve that the AFF3CT team publishes, as [Eb/N0, frame errors, frames].
// prettier-ignore
const AFF3CT_LIST_POINTS = [[3.25, 106, 1226], [3.5, 102, 8656]];

export default async function beyond(backend) {
  const paperChannel = { variance: 0.5 };
  const list = (size) => ({ decoder: 'hmm-scl', list: size, crc: 'crc11' });
  const cases = [
    ["hmm-scan, paper's channel", paperChannel, { decoder: 'hmm-scan' }, 'w2scan', 0.55],
    ['hmm-scan, sinusoid', { variance: 0.6, profile: 'sinusoidal' }, { decoder: 'hmm-scan' }, 'w2scan', 0.3],
    ['hmm-scan, stationary', { variance: 0.6, profile: 'stationary' }, { decoder: 'hmm-scan' }, 'scan', 1.1],
    ...[{ lambda: 16 }, { lambda: 256 }, { mismatch: 0.5 }, { mismatch: 2 }].map((change) => [
      `hmm-scan, ${Object.entries(change)[0].join(' ')}`,
      { ...paperChannel, ...change },
      { decoder: 'hmm-scan' },
      'w2scan',
      1,
    ]),
    ["hmm-scl, list 8, paper's channel", paperChannel, list(8), 'w2scan', 0.15],
    ["hmm-scl, list 32, paper's channel", paperChannel, list(32), 'w2scan', 0.07],
  ];
  const isSlow = backend.info.software;
  for (const [name, channel, decoder, rival, most] of cases) {
    // The rival sees the same frames, which takes much of the sampling error out of the ratio.
    const [ours] = (await simulate({ backend, ...channel, ...decoder, errors: isSlow ? 100 : most > 0.5 ? 2000 : 300 }))
      .points;
    const [theirs] = (await simulate({ backend, ...channel, decoder: rival, frames: ours.frames })).points;
    const ratio = ours.fer / theirs.fer;
    const rates = `${ours.fer.toExponential(2)} (${ours.frameErrors} errors) against ${rival}'s ${theirs.fer.toExponential(2)}`;
    report(ratio <= most, name, `${rates}: ${ratio.toFixed(3)} times, at most ${most}`);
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
