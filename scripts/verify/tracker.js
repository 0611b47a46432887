// The tracker on measured noise and on impulses. docs/tracking.md has the figures.
import { simulate } from '../../dist/node/index.js';
import { readShared, report, SIGMAS } from '../verify-support.js';

const rateOf = ({ frameErrors, frames }) => `${(frameErrors / frames).toExponential(2)} (${frameErrors} of ${frames})`;

export default async function tracker(backend, { shared }) {
  // 2.4 GHz noise power in dBm, measured by Lee, Cerpa and Levis (IPSN 2007).
  const trace = readShared(shared, 'data/noise/meyer-heavy.txt').trim().split(/\s+/).map(Number);
  const measured = (signalPower, hold) => ({ trace, traceUnit: 'db', signalPower, hold });
  // Each with the most that hmm-scl may lose.
  const cases = [
    ['signal at −80 dBm', measured(-80, 1), 0.001],
    ['signal at −84 dBm', measured(-84, 1), 0.12],
    ['signal at −84 dBm, held for 8', measured(-84, 8), 0.11],
    ['σ² = 0.5 with impulses of 100 times that on 5%', { profile: 'impulsive', variance: 2.975 }, 0.013],
    ...[32, 128].flatMap((hold) =>
      [-80, -84].map((power) => [`signal at −${-power} dBm, held for ${hold}`, measured(power, hold)]),
    ),
  ];
  const effort = backend.info.software ? 1 : 4;
  for (const [name, channel, most] of cases) {
    const options = { backend, ...channel, designVariance: 0.5 };
    if (most) {
      const frames = effort * (most > 0.1 ? 1500 : 5000);
      const { points } = await simulate({ ...options, decoder: ['hmm-scl', 'genie-scl'], crc: 'crc11', frames });
      const [ours, told] = points;
      report(
        ours.frameErrors <= most * ours.frames,
        `hmm-scl, ${name}`,
        `${rateOf(ours)}, at most ${most}; told each σ², ${rateOf(told)}`,
      );
    }
    const [ours, theirs] = (await simulate({ ...options, decoder: ['hmm-scan', 'swscan'], frames: effort * 500 }))
      .points;
    const allowed = theirs.frameErrors + SIGMAS * Math.sqrt(ours.frameErrors + theirs.frameErrors);
    report(ours.frameErrors <= allowed, `hmm-scan, ${name}`, `${rateOf(ours)} against swscan's ${rateOf(theirs)}`);
  }
}
