// Runs the MATLAB recipe of docs/python-matlab.md with Octave, and passes complex arrays each way.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { simulate } from '../../dist/node/index.js';
import { report } from '../verify-support.js';

const PAGE = readFileSync(new URL('../../docs/python-matlab.md', import.meta.url), 'utf8');
const MESSAGES = [1, 0, 1, 1, 0, 1, 1, 0];
const LINK = '--n 8 --k 4 --modulation qam16';
const SEND = `transmit x.csv ${LINK} --fading rayleigh --variance 0`;

// Reads our faded samples and gains, divides them, and hands the result back as a file and as text.
const COMPLEX = `
assert(system('w2scan ${SEND} --out y.mat --channel-gains h.csv') == 0);
y = load('y.mat');
z = 3 * double(y.frames) ./ csvread('h.csv').';
z = z(:);
save('z.mat', 'z', '-v7');
save('z.txt', 'z', '-text');
csvwrite('z.csv', z);
for name = {'z.mat', 'z.txt', 'z.csv'}, assert(system(['w2scan decode ' name{1} ' ${LINK}']) == 0); end`;

export default async function (backend) {
  const { points } = await simulate({ backend, n: 256, decoder: 'scl', crc: 'crc11', ebn0: [1, 2], frames: 2000 });
  const cwd = mkdtempSync(join(tmpdir(), 'w2scan-verify-'));
  try {
    symlinkSync(fileURLToPath(new URL('../../dist/node/cli.js', import.meta.url)), join(cwd, 'w2scan'));
    writeFileSync(join(cwd, 'x.csv'), '10100101\n01100110\n');
    const env = { ...process.env, PATH: cwd + delimiter + process.env.PATH };
    writeFileSync(join(cwd, 'recipe.m'), /```matlab\n([^]*?)```/.exec(PAGE)[1] + COMPLEX);
    const { status, stdout, stderr, error } = spawnSync('octave-cli', ['recipe.m'], { cwd, env, encoding: 'utf8' });
    if (status !== 0) return report(false, 'matlab', error?.message ?? stderr);
    // The table that `simulate` prints beside its file has words in every line.
    const lines = stdout.split('\n').filter((line) => /^[-\d\s[\],.e]+$/.test(line));
    const numbers = lines
      .join(' ')
      .match(/[\d.e-]+/g)
      .map(Number);
    const bits = numbers.slice(points.length);
    const hasRates = points.every(({ fer }, i) => Math.abs(numbers[i] - fer) < 0.005);
    const hasBits = bits.length >= 3 * MESSAGES.length && bits.every((bit, i) => bit === MESSAGES[i % MESSAGES.length]);
    report(hasRates && hasBits, 'matlab', `FER ${numbers.slice(0, points.length).join(', ')}; bits ${bits.join('')}`);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
