import { informationSetFromOrder, makeCode, simulate } from '../../dist/node/index.js';
import { compareRates, readShared, report, SIGMAS } from '../verify-support.js';

// Shortened codes and Tal and Vardy's construction, against AFF3CT.

const ASCL = { decoder: 'scl', list: 32, rule: 'min-sum', systematic: true, crc: 'crc24a' };
const ALLOWANCE = 0.15;
/** E, the payload, and points of AFF3CT's published curves as [Eb/N0, frame errors, frames]. */
// prettier-ignore
const SHORTENED = [
  [160, 16, [[4, 502, 3178], [5, 501, 14171]]],
  [160, 96, [[3, 505, 5559], [3.75, 501, 58133]]],
  [320, 136, [[2, 504, 7137], [2.5, 501, 52155]]],
];

/** AFF3CT ranks the mother code's bit channels as if nothing were shortened. */
async function motherCodeSet(e, k, ebn0) {
  const n = 2 ** Math.ceil(Math.log2(e));
  const designVariance = e / (2 * k * 10 ** (ebn0 / 10));
  for (let size = k + 24; ; size++) {
    const { informationSet } = await makeCode({ n, k: size, designVariance });
    const sent = informationSet.filter((bit) => bit < e);
    if (sent.length === k + 24) return sent;
  }
}

async function compareShortened(backend, e, k, [ebn0, theirErrors, theirFrames]) {
  const name = `shortened ASCL (${e}, ${k + 24}), ${ebn0} dB`;
  const run = async (construction) =>
    (await simulate({ backend, ...ASCL, e, k, rateMatching: 'shorten', construction, ebn0, errors: 300 })).points[0];
  const same = await run(await motherCodeSet(e, k, ebn0));
  compareRates(`${name}, their code`, same.frameErrors, same.frames, theirErrors, theirFrames, ALLOWANCE);
  const { fer, frameErrors } = await run('ga');
  const theirs = theirErrors / theirFrames;
  const limit = theirs * (1 + ALLOWANCE + SIGMAS * Math.sqrt(1 / frameErrors + 1 / theirErrors));
  report(fer <= limit, `${name}, ours no worse`, `${fer.toExponential(2)} against ${theirs.toExponential(2)}`);
}

async function compareTalVardy(shared) {
  const [n, , sigma, ...order] = readShared(shared, 'data/aff3ct/tal-vardy-1024.pc').trim().split(/\s+/).map(Number);
  for (const k of [n / 4, n / 2, (3 * n) / 4]) {
    const theirs = new Set(informationSetFromOrder(order, n, k));
    const { informationSet } = await makeCode({ n, k, construction: 'tal-vardy', designVariance: sigma ** 2 });
    const differing = informationSet.filter((bit) => !theirs.has(bit)).length;
    report(differing <= k / 100, `Tal–Vardy (${n}, ${k})`, `${differing} bit channels differ`);
  }
}

export default async function lengths(backend, { shared }) {
  for (const [e, k, points] of SHORTENED) for (const point of points) await compareShortened(backend, e, k, point);
  await compareTalVardy(shared);
}
