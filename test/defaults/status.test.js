import { cpSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import {
  bitsSent,
  decodeFile,
  encode,
  formatFrames,
  makeCode,
  openBackend,
  sourceOfBytes,
  transmit,
} from '../../src/index.ts';
import { decodeOn } from '../support/backends.js';
import { fixture, workspace } from '../support/cli.js';
import { randomBits, range, uniforms } from '../support/numbers.js';

let backend;
beforeAll(async () => void (backend = await openBackend({ backend: 'cpu', workers: 1 })));
afterAll(() => backend?.close());

const LLR = { input: 'llr' };
const llrsOf = (bits) => Float32Array.from(bits, (bit) => 4 - 8 * bit);
const kinds = ({ status }) => [...new Set(status)];

function gaussians(seed) {
  const next = uniforms(seed);
  return () => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next());
}

test.each([
  ['crc16', 'scl', ['verified', 'failed', 'constant', 'constant'], [1, 0, 0, 0]],
  ['crc16', 'scan', ['verified', 'failed', 'constant', 'constant'], [1, 0, 0, 0]],
  ['none', 'scan', ['settled', 'failed', 'constant', 'constant']],
  ['none', 'sc', ['unchecked', 'unchecked', 'constant', 'constant']],
])('with CRC %s, %s gives a word, noise, zeros and ones their status', async (crc, decoder, status, passed) => {
  const [code, noise] = [await makeCode({ n: 256, k: 64, crc }), gaussians(1)];
  const noisy = (mean) => range(256).map(() => mean + 2.8 * noise());
  const llrs = [...llrsOf(encode(code, randomBits(64, 1))), ...noisy(0), ...noisy(4), ...noisy(-4)];
  const decoded = await decodeOn(backend, code, { decoder }, llrs, LLR);
  expect([decoded.status, 'passed' in decoded && [...decoded.passed]]).toEqual([status, passed ?? false]);
  expect([...decoded.messages.subarray(128, 192)]).toEqual(Array(64).fill(0));
});

test.each([
  [{}, [0, 8]],
  [{ systematic: true }, [0, 15]],
  [{ scramble: 5 }, [0, 8]],
  [{ frozenValues: [1, 0, 1, 1] }, [0, 8]],
  [{ e: 6, rateMatching: 'shorten' }, [0]],
  [{ e: 6, rateMatching: 'puncture' }, [0, 8]],
])(
  'of the 16 words of a short code with %j, those of all zeros and all ones are constant',
  async (options, expected) => {
    const code = await makeCode({ n: 8, k: 4, ...options });
    const messages = Uint8Array.from(range(64), (i) => ((i >> 2) >> (i & 3)) & 1);
    const own = { name: 'own', decode: () => messages.subarray(4 * (next++ % 16)).slice(0, 4) };
    let next = 0;
    for (const decoder of ['scan', 'sc', own]) {
      const decoded = await decodeOn(backend, code, { decoder }, llrsOf(encode(code, messages)), LLR);
      expect(range(16).filter((frame) => decoded.status[frame] === 'constant')).toEqual(expected);
      expect(decoded.messages).toEqual(messages);
    }
  },
);

// A list of 32 on 6 or 8 checked bits passes many wrong words.
test.each([
  [{ n: 128, k: 40, crc: 'crc6' }],
  [{ n: 128, k: 40, crc: 'crc6', crcMask: 21 }],
  [{ n: 128, k: 40, crc: 'crc6', crcInit: 63, systematic: true }],
  [{ n: 128, k: 40, crc: 'crc6', scramble: 77 }],
  [{ n: 128, k: 40, crc: 'crc6', frozenValues: [...randomBits(82, 3)] }],
  [{ nr: 'uci', k: 12, e: 72, scramble: 9 }],
  [{ nr: 'dci', k: 30, e: 216, crcOnes: 0 }],
  [{ nr: 'dci', k: 41, e: 216, scramble: 3 }, { sizes: [20, 25, 30, 39, 41] }],
  [{ nr: 'dci', k: 41, e: 108 }, { sizes: [20, 25, 30, 39, 41] }],
  [{ nr: 'pbch' }, { cellId: 5 }],
])('silence and constants never verify under %j', async (options, search) => {
  const [code, noise] = [await makeCode(options), gaussians(2)];
  const frame = (i, q, deviation) => range(bitsSent(code)).map((t) => (t % 2 ? q : i) + deviation * noise());
  const real = [0, 1, -1, 50].flatMap((level) =>
    [0, ...Array(6).fill(0.4)].map((share) => [level, level, share * level]),
  );
  const complex = [...real, ...range(6).map((i) => [0.7, -0.7, i && 0.25])];
  for (const [frames, given] of [
    [real, LLR],
    [real, {}],
    [complex, { modulation: 'qpsk' }],
    [complex, { modulation: 'qam16' }],
  ]) {
    const values = frames.flatMap((shape) =>
      frame(...shape).slice(0, bitsSent(code) / (given.modulation === 'qam16' ? 2 : 1)),
    );
    const decoded = await decodeOn(backend, code, { decoder: 'scl', list: 32, ...search }, values, given);
    expect([kinds(decoded), decoded.passed.includes(1)], JSON.stringify(given)).toEqual([['constant'], false]);
    expect(decoded.pbch?.filter(Boolean) ?? []).toEqual([]);
  }
});

test('one silent block of two is enough', async () => {
  const code = await makeCode({ nr: 'uci', k: 400, e: 1200 });
  const llrs = llrsOf(encode(code, randomBits(400, 1))).fill(0, 600);
  expect((await decodeOn(backend, code, { decoder: 'scl' }, llrs, LLR)).status).toEqual(['constant']);
});

test.each([{}, { modulation: 'qam16', fading: 'rayleigh' }, { modulation: 'qpsk', pilots: 1 }])(
  'words with few ones verify, and so do zeros under a mask, with %j',
  async (link) => {
    // The CRC stands at the lightest rows, so these words lean to one sign.
    const { informationSet } = await makeCode({ n: 128, k: 100, construction: 'rm' });
    const code = await makeCode({
      n: 128,
      k: 94,
      crc: 'crc6',
      crcMask: 1,
      systematic: true,
      construction: informationSet,
    });
    const messages = Uint8Array.from(range(95 * 94), (i) => i % 95 === 0 && i < 94 * 94);
    const noise = { ...link, variance: 0.002, profile: 'stationary', seed: 1, backend };
    const { samples, gains } = await transmit(code, encode(code, messages), noise);
    const given = { modulation: link.modulation, pilots: link.pilots, channelGains: link.pilots ? undefined : gains };
    const decoded = await decodeOn(backend, code, { decoder: 'scl' }, samples, given);
    expect([kinds(decoded), decoded.messages]).toEqual([['verified'], messages]);
  },
);

test('the infinite LLRs of shortened bits make no frame constant', async () => {
  const code = await makeCode({ nr: 'uci', k: 20, e: 40, rateRecovered: true });
  const bits = encode(code, randomBits(100 * 20, 1));
  const isKnown = range(64).map((bit) => range(100).every((frame) => bits[64 * frame + bit] === 0));
  const llrs = llrsOf(bits).map((llr, i) => (isKnown[i % 64] ? Infinity : llr));
  expect(kinds(await decodeOn(backend, code, {}, llrs, LLR))).toEqual(['verified']);
});

test.each([
  [0, 1, 1],
  [0, 1, 30],
  [1, 1, 30],
  [0, 0.3, 30],
])('words of all %ds in 16-QAM keep their bits, as a share %f of a file at gain %d', async (bit, share, gain) => {
  const code = await makeCode({ n: 256, k: 128, systematic: true });
  const messages = Uint8Array.from(randomBits(20 * 128, 1)).fill(bit, 0, share * 20 * 128);
  const link = { modulation: 'qam16' };
  const { samples } = await transmit(code, encode(code, messages), { ...link, ebn0: 8, seed: 1, backend });
  const decoded = await decodeOn(
    backend,
    code,
    { decoder: 'scl' },
    samples.map((y) => gain * y),
    link,
  );
  expect(decoded.messages).toEqual(messages);
  expect(Math.abs(decoded.gain / gain - 1)).toBeLessThan(share < 1 ? 0.02 : 0.15);
});

test("the odds of a chance pass are those of the list that a call's LLRs imply", async () => {
  const [code, notes] = [await makeCode({ n: 64, k: 26, crc: 'crc6' }), []];
  const onNotice = (line) => notes.push(line);
  await decodeOn(backend, code, { onNotice }, range(200 * 64).map(gaussians(1)), LLR);
  expect(notes).toContainEqual(expect.stringMatching(/about 1 wrong frame in 8 passes/));
});

test('a file has failed if a check ran and no frame met it', async () => {
  const [code, noise] = [await makeCode({ n: 256 }), gaussians(3)];
  const [word, noisy] = [llrsOf(encode(code, randomBits(128, 1))), range(256).map(noise)];
  const decode = (values, decoder) =>
    decodeFile(sourceOfBytes(formatFrames('raw', Float32Array.from(values), 256), 'y.f32'), code, {
      ...LLR,
      backend,
      decoder,
    });
  expect(await decode(noisy, 'scan')).toMatchObject({ hasFailed: true, counts: { failed: 1, settled: 0 } });
  expect(await decode([...noisy, ...word], 'scan')).toMatchObject({
    hasFailed: false,
    counts: { failed: 1, settled: 1 },
  });
  expect(await decode(noisy, 'sc')).toMatchObject({ hasFailed: false, counts: { unchecked: 1 } });
});

describe('the command', () => {
  const SCL = '--input llr --decoder scl --index-base 0';
  function cases() {
    const { folder, launch, ...tools } = workspace();
    cpSync(fixture('cases'), folder, { recursive: true });
    return { ...tools, decode: (flags) => launch(`decode ${flags} --backend cpu --workers 1`).done };
  }
  const column = (report, name) => {
    const [titles, ...rows] = report
      .trim()
      .split('\n')
      .map((row) => row.split(','));
    return rows.map((cells) => cells[titles.indexOf(name)]);
  };

  test.each([
    ['idle-pbch.npy --nr pbch --modulation qpsk --cell-id 371', 3, 'constant', '0'],
    ['tone.npy --modulation qpsk --pilots 16 --crc crc11 --decoder scl', 4, 'constant', '0'],
    ['ratios.csv --n 128 --k 37 --crc crc11 --construction 5g --decoder scl', 4, 'constant', '0'],
    ['halves.csv --n 256 --k 64 --crc crc16 --construction 5g --decoder scl', 4, 'constant', '0'],
    ['probabilities.csv --n 128 --k 48 --construction 5g', 4, 'constant', ''],
    ['permuted.csv --n 256', 2, 'failed', ''],
  ])('%s exits 3, with its bits written', async (flags, frames, status, passed) => {
    const { decode, read } = cases();
    const { code, stdout, stderr } = await decode(`${flags} --out bits.csv --report r.csv`);
    expect([code, read('bits.csv').trim().split('\n').length]).toEqual([3, frames]);
    expect(column(read('r.csv'), 'status')).toEqual(Array(frames).fill(status));
    expect(column(read('r.csv'), 'passed')).toEqual(Array(frames).fill(passed));
    expect(stderr).toContain(`frames: ${frames} ${status};`);
    if (status === 'constant') expect(stdout + stderr).not.toMatch(/MIB|SFN|--/);
  });

  test.each([
    ['other-design.csv --n 256', 10, 7],
    ['bec.csv --n 256 --channel bec', 3, 2],
  ])('%s has a report, in which frames settle and none passes', async (flags, frames, settled) => {
    const { decode, read } = cases();
    const { code, stderr } = await decode(`${flags} --report r.csv`);
    expect([code, column(read('r.csv'), 'passed')]).toEqual([0, Array(frames).fill('')]);
    expect(column(read('r.csv'), 'status').filter((status) => status === 'settled')).toHaveLength(settled);
    expect(stderr).not.toContain('--');
  });

  test.each([
    ['checks', '--n 64 --construction-is information', ' --index-order bit-reversed --bit-reversed'],
    ['pac', '--n 128 --k 112 --precoder 0o133', ''],
  ])('the set of %s-llr.csv draws no advice', async (name, flags, conventions) => {
    const { decode, read } = cases();
    const command = `${name}-llr.csv ${SCL} --construction ${name}-set.txt ${flags}`;
    expect((await decode(command)).stderr).not.toMatch(/warning|--/);
    expect((await decode(command + conventions)).stdout).toBe(read(`${name}-messages.csv`));
  });

  test.each([
    ['bits.csv --n 8 --k 4 --channel bec', '--input bits'],
    ['bits.csv --n 8 --k 4 --modulation qpsk', '--input bits'],
    ['uint8.npy --n 256 --offset 0 --invert', 'their --offset'],
  ])('%s is constant, and names %s', async (flags, remedy) => {
    expect(await cases().decode(flags)).toMatchObject({ code: 3, stderr: expect.stringContaining(remedy) });
  });

  test('an erased bit and an empty cell are named for what they are', async () => {
    const { decode } = cases();
    const erased = 'erased.txt --input bits --n 32 --k 12 --construction 5g';
    expect(await decode(erased)).toMatchObject({ code: 2, stderr: expect.stringContaining('--channel bec') });
    expect((await decode(`${erased} --channel bec`)).stdout).toBe('1,1,1,0,1,0,1,0,0,1,0,0\n');
    const empty = { code: 2, stderr: expect.stringMatching(/line 2, column 2: the cell is empty/) };
    expect(await decode('first-cell-empty.csv --n 16')).toMatchObject(empty);
  });
});
