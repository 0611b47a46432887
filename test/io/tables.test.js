import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatFrames, framesHeader } from '../../src/formats/frame-writer.js';
import { matBody } from '../../src/formats/mat.js';
import { InputError, openChannelGains, openSamples, sourceOfBytes } from '../../src/index.js';
import { asCsv, fixture } from '../support/cli.js';
import { randomBits, range, uniforms } from '../support/numbers.js';

const X = range(24).map((i) => (((7 * i) % 24) - 11) / 4);
const Z = X.flatMap((re, i) => [re, X[23 - i]]);
const QPSK = { modulation: 'qpsk' };
const array = (name) => readFileSync(fixture(`more-arrays/${name}`));
const lines = (header, row) => [...(header ? [header] : []), ...X.map(row)].join('\n');
const rows = (header, row) => [header, ...range(3).map((i) => row(X.slice(8 * i, 8 * i + 8), i))].join('\n');
const bytesOf = (Type, values) => Buffer.from(Type.from(values).buffer);

async function valuesOf(file) {
  const batches = [];
  for await (const batch of file.batches(Math.ceil(file.frames / 2))) batches.push(Array.from(batch));
  return batches.flat();
}

async function read(content, name = 'y.csv', options = {}, bits = options.modulation === 'qpsk' ? 16 : 8) {
  return valuesOf(await openSamples(sourceOfBytes(Buffer.from(content), name), bits, options));
}

test.each(
  Object.entries({
    'a time column': lines('time,y', (x, i) => `${i * 1e-6},${x}`),
    'an unnamed time column, last': lines('', (x, i) => `${x}\t${1700000000 + i / 10}`),
    'uneven timestamps': lines('stamp;y', (x, i) => `${10 * i + (i % 3)};${String(x).replace('.', ',')}`),
    'an index, a time and a note': lines(',t,y,note', (x, i) => `${i},${i / 8},${x},${i % 5 ? '' : '"weak, or lost"'}`),
    'dates with spaces': lines('when,y', (x, i) => `2024-05-02 12:00:${10 + i},${x}`),
    'words with no header': lines('', (x) => `rx one,${x},fine`),
    'a Series': lines(',0', (x, i) => `${i},${x}`),
    'a Series with no index': lines('0', String),
    'a Series with a named index': lines('time,0', (x, i) => `${i / 4},${x}`),
    "R's row names": lines('"x"', (x, i) => `"${i + 1}" ${x}`),
    'a frame counter': rows('', (frame, i) => `${i + 1},${frame}`),
    'named frames': rows('', (frame, i) => `capture${i},${frame}`),
    'a time for each frame': rows(`time,${range(8).map((i) => `y${i}`)}`, (frame, i) => `${5.5 + i * i},${frame}`),
    'numbered columns and a named one': rows(`,${range(8)},note`, (frame, i) => `${i},${frame},ok`),
    'a time of day before a decimal comma': lines('', (x, i) => `12:00:${10 + i} ${x.toFixed(2).replace('.', ',')}`),
    'a title with a figure': rows('Rate,1000', String),
    'a note in the first row alone': lines('y,note', (x, i) => `${x},${i ? '' : 'start'}`),
    'a title that starts with a number': lines('64 samples', String),
    'a frequency for a title': lines('2400 MHz', String),
    'a frequency above frames': rows('2.4 GHz', String),
    'spaces, and then tabs': rows('', (frame, i) => frame.join(i ? '\t' : ' ')),
    'a column indented by tabs': lines('', (x) => `\t${x}`),
    'rows indented by tabs': rows('', (frame) => `\t${frame.join(', ')}`),
    'tabs after commas': rows('', (frame) => `\t${frame.join(',\t')}`),
    'a row named for a total': `time,${range(24).map((i) => i / 100)}\nTotal power,${X}`,
    'a fence': `\`\`\`csv\n${lines('y', String)}\n\`\`\``,
    'a row of times': `${range(24).map((i) => i / 100)}\n${X}`,
  }),
)('a table with %s gives its samples', async (_, content) => {
  expect(await read(content)).toEqual(X);
});

test.each(['n/a', '#DIV/0!', 'about 0.5', '', '(0.5)'])(
  'a first sample of "%s" beside a note is refused, and not taken for a header',
  async (cell) => {
    await expect(read(`y,note\n${cell},start\n${lines('', (x) => `${x},ok`)}`)).rejects.toThrow('line 2, column 1');
  },
);

test.each([
  [lines('y', (x) => (1000 * x).toLocaleString('de')), /"-2.750" may have a thousands mark.*`decimal: 'point'`/],
  [`${rows('', (frame, i) => `rx${i},${frame}`)}\nTotal,${X.slice(0, 8)}`, /line 5 sums up/],
  [lines('y,note', (x, i) => `${x},${i === 3 ? '"two\nlines"' : 'ok'}`), /line 5 ends within quotes/],
  [lines('n;y', (x, i) => `${i};${(1000 * x).toLocaleString('fr')}`), /column 2: "-\d\s\d{3}" is not a number/],
  [rows('', (frame, i) => frame.join(i ? ';' : ',')), /lines 2 and 3 part their numbers with other delimiters/],
  [lines('', (x, i) => (i ? x : '(2.75)')), /line 1, column 1: "\(2.75\)" is not a number/],
  [lines('', (x, i) => (i ? x : '2.75-')), /line 1, column 1/],
  [lines('time,y', (x, i) => `${i},${i ? x : ''}`), /line 2, column 2: the cell is empty/],
])("a spreadsheet's habit %# is named", async (content, pattern) => {
  await expect(read(content)).rejects.toThrow(pattern);
});

test('a column of I alone is not taken for I and Q in turn', async () => {
  await expect(read(lines('I', String), 'y.csv', QPSK, 8)).rejects.toThrow('only one of I and Q');
  expect(await read(lines('rx_i_q', String), 'y.csv', QPSK, 8)).toEqual(X);
});

test('a column is picked by name or number', async () => {
  const table = lines('rssi,y', (x, i) => `${-80 - ((i * 5) % 7)},${x}`);
  for (const column of ['y', 'Y', '2']) expect(await read(table, 'y.csv', { column })).toEqual(X);
  expect(await read(array('timed.npy'), 'y.npy', { column: '2' })).toEqual(X);
  await expect(read(table, 'y.csv', { column: 'x' })).rejects.toThrow(
    'no column "x": give `column` one of "rssi", "y"',
  );
});

test.each(readdirSync(fixture('more-arrays')))('%s is read', async (name) => {
  if (name.startsWith('z')) expect(await read(array(name), name, QPSK)).toEqual(Z);
  else expect(await read(array(name), name, name === 'two.npz' ? { variable: 'y' } : {})).toEqual(X);
});

const complexText = (cell, delimiter) =>
  range(3)
    .map((frame) =>
      range(8, 8 * frame)
        .map((i) => cell(Z[2 * i], Z[2 * i + 1]))
        .join(delimiter),
    )
    .join('\n');
const signed = (value, gap = '') => `${gap}${value < 0 ? '-' : '+'}${gap}${Math.abs(value)}`;

test.each(
  Object.entries({
    writematrix: complexText((re, im) => `${re}${signed(im)}i`, ','),
    "MATLAB's display": complexText((re, im) => `${re.toFixed(4)}${signed(im, ' ')}i`, '   '),
    "Python's repr": complexText((re, im) => (re === 0 ? `${im}j` : im === 0 ? re : `(${re}${signed(im)}j)`), ', '),
    'a plus before a minus': complexText((re, im) => `(${re.toExponential()}+${im.toExponential()}j)`, ' '),
    "Octave's pairs": `# name: y\n# type: complex matrix\n${complexText((re, im) => ` (${re},${im})`, '')}`,
    'columns of I and Q': lines('time,I,Q', (x, i) => `${i},${x},${X[23 - i]}`),
    'Q before I, and a third column': lines('rssi,Q,I', (x, i) => `${-80 - ((5 * i) % 7)},${X[23 - i]},${x}`),
    'Q before I, above a line of units': lines('index,Q,I\n,V,V', (x, i) => `${i},${X[23 - i]},${x}`),
    'two unnamed columns': lines('', (x, i) => `${x.toFixed(2)} ${X[23 - i].toFixed(2)}`),
    'I and Q in turn': asCsv(Z, 16),
  }),
)('complex text is read: %s', async (_, content) => {
  expect(await read(content, 'y.txt', QPSK)).toEqual(Z);
});

test('raw samples of every type are read, and unsigned ones about their middle', async () => {
  const [counts, pairs] = [X, Z].map((values) => values.map((value) => 4 * value));
  expect(await read(bytesOf(Float64Array, X), 'y.bin', { sampleType: 'f64' })).toEqual(X);
  expect(await read(bytesOf(Int16Array, counts), 'y.s16')).toEqual(counts);
  expect(await read(bytesOf(Int8Array, counts), 'y', { sampleType: 'i8' })).toEqual(counts);
  expect(
    await read(
      bytesOf(
        Uint8Array,
        counts.map((count) => count + 128),
      ),
      'y.u8',
    ),
  ).toEqual(counts);
  expect(await read(bytesOf(Float32Array, Z), 'y.bin', QPSK)).toEqual(Z);
  expect(await read(bytesOf(Float32Array, Z), 'y.cfile', { modulation: 'bpsk' })).toEqual(X);
  expect(await read(bytesOf(Int16Array, pairs), 'y.iq', { ...QPSK, sampleType: 'ci16' })).toEqual(pairs);
  expect(
    await read(
      bytesOf(
        Uint8Array,
        pairs.map((count) => count + 128),
      ),
      'y.cu8',
      QPSK,
    ),
  ).toEqual(pairs.map((count) => count + 0.5));
  expect(
    await read(
      asCsv(
        counts.map((count) => count + 2048),
        8,
      ),
    ),
  ).toEqual(counts);
  expect(
    await read(
      asCsv(
        counts.map((count) => count + 700),
        8,
      ),
      'y.csv',
      { offset: 700 },
    ),
  ).toEqual(counts);
});

test('a raw file of no stated type is refused if it is not float32, with the type that it looks like', async () => {
  const next = uniforms(1);
  const noise = () => 0.6 * Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next());
  const y = Array.from(randomBits(512, 2), (bit) => 1 - 2 * bit + noise());
  const scaled = (gain, offset = 0) => y.map((value) => Math.round(gain * value + offset));
  for (const [bytes, type] of [
    [bytesOf(Float64Array, y), 'f64'],
    [bytesOf(Float64Array, y.map(Math.sign)), 'f64'],
    [bytesOf(Int16Array, scaled(300)), 'i16'],
    [bytesOf(Int16Array, scaled(9000)), 'i16'],
    [bytesOf(Int8Array, scaled(30)), 'i8'],
    [bytesOf(Uint8Array, scaled(20, 128)), 'u8'],
    [
      bytesOf(
        Float32Array,
        y.flatMap((value) => [value, noise()]),
      ),
      'cf32',
    ],
  ])
    await expect(read(bytes, 'y.bin')).rejects.toThrow(`\`sampleType: '${type}'\`,`);
  await expect(read(bytesOf(Float32Array, y).swap32(), 'y.bin')).rejects.toThrow('big-endian');
  for (const gain of [1e-20, 1, 1e20])
    expect(
      await read(
        bytesOf(
          Float32Array,
          y.map((value) => gain * value),
        ),
        'y.bin',
      ),
    ).toHaveLength(512);
  const shortened = y.map((value, i) => (i % 4 ? value : 1e30));
  expect(await read(bytesOf(Float32Array, shortened), 'y.bin', { input: 'llr' })).toHaveLength(512);
});

test('a SigMF recording is opened by either of its files', async () => {
  const open = (name, global, captures = []) => {
    const files = {
      'z.sigmf-meta': Buffer.from(JSON.stringify({ global, captures })),
      'z.sigmf-data': Buffer.concat([Buffer.alloc(captures.length * 6), bytesOf(Float32Array, Z)]),
    };
    const sibling = async (other) => files[other] && sourceOfBytes(files[other], other);
    return openSamples({ ...sourceOfBytes(files[name], `captures/${name}`), sibling }, 16, QPSK).then(valuesOf);
  };
  const global = { 'core:datatype': 'cf32_le' };
  expect(await open('z.sigmf-meta', global)).toEqual(Z);
  expect(await open('z.sigmf-data', global, [{ 'core:header_bytes': 6 }])).toEqual(Z);
  await expect(open('z.sigmf-meta', { ...global, 'core:num_channels': 2 })).rejects.toThrow('2 channels');
  await expect(open('z.sigmf-meta', { 'core:datatype': 'float' })).rejects.toThrow('core:datatype');
  await expect(read(bytesOf(Float32Array, Z), 'z.sigmf-data', QPSK)).rejects.toThrow('"z.sigmf-meta", is not with it');
});

test('channel gains are complex or real, one a symbol or one a frame', async () => {
  const gains = (content, name) => openChannelGains(sourceOfBytes(Buffer.from(content), name), 8, 3).then(valuesOf);
  expect(await gains(array('z-rows.mat'), 'h.mat')).toEqual(Z);
  expect(await gains(asCsv(Z, 2), 'h.csv')).toEqual(Z);
  expect(await gains(asCsv(X, 8), 'h.csv')).toEqual(X.flatMap((x) => [x, 0]));
  expect(await gains('1+2i\n3-4i\n5', 'h.csv')).toEqual(
    [
      [1, 2],
      [3, -4],
      [5, 0],
    ].flatMap((h) => range(8).flatMap(() => h)),
  );
  const both = sourceOfBytes(Buffer.from(lines('yRe,yIm,hRe,hIm', (x, i) => `${-x},1,${x},${X[23 - i]}`)), 'both.csv');
  await expect(openChannelGains(both, 8, 3)).rejects.toThrow(/several pairs.*`gainsVariable`/);
  expect(await openChannelGains(both, 8, 3, { variable: 'hRe,hIm' }).then(valuesOf)).toEqual(Z);
  await expect(gains('1+2i\n3-4i', 'h.csv')).rejects.toThrow('2 gains, and the samples are 3 frames of 8');
});

test.each(['csv', 'text', 'npy', 'raw', 'mat'])('complex frames survive %s', async (format) => {
  const batches = [Z.slice(0, 6), Z.slice(6, 30)].map((values) => Float32Array.from(values));
  const partsOf =
    format === 'mat' ? matBody('complex', 15) : (values) => ({ now: [formatFrames(format, values, 3, true)] });
  const parts = batches.map((values) => structuredClone(partsOf(values)));
  const body = ['now', 'later'].flatMap((when) => parts.flatMap((part) => part[when] ?? []));
  const bytes = Buffer.concat([framesHeader(format, 'complex', 5, 3), ...body]);
  expect(await read(bytes, 'y', { ...QPSK, format }, 6)).toEqual(Z.slice(0, 30));
});

test('bits may be runs of digits, and erased on the BEC', async () => {
  expect(await read('1011 0110\n00000001\n', 'x.txt', { input: 'bits' })).toEqual([...'1011011000000001'].map(Number));
  const erased = [1, NaN, 0, 0, NaN, NaN, 1, 0];
  for (const text of ['1?00??10', '1,?,0,0,NaN,?,1,0', '1 nan 0 0 ? ? 1 0'])
    expect(await read(text, 'x.txt', { input: 'bits', channel: 'bec' })).toEqual(erased);
  await expect(read('1,nan,0,0,1,1,1,0', 'x.txt', { input: 'bits' })).rejects.toThrow("`channel: 'bec'`");
});

test('one long line is read in pieces, and keeps its values and its column numbers', async () => {
  const many = range(10_000).flatMap(() => X);
  const same = async (reading, expected) =>
    expect(Buffer.from(Float32Array.from(await reading).buffer).equals(bytesOf(Float32Array, expected))).toBe(true);
  await same(read(`samples\n[${many.join(', ')}] # the end\n`), many);
  await same(read(many.map((x) => `"${String(x).replace('.', ',')}"`).join(',')), many);
  await same(read(many.map((x) => `${x}${signed(-x, ' ')}i`).join('  '), 'y.txt', { modulation: 'bpsk' }), many);
  const bits = randomBits(8, 1).join('').repeat(200_000);
  await same(read(bits, 'x.txt', { input: 'bits' }), [...bits].map(Number));
  await expect(read(`${many},x,1`)).rejects.toThrow('line 1, column 240001: "x"');
});

test('a word before the first number of a column is no second header', async () => {
  await expect(read('power\nabout -92.1\n-94.8\n-90.2\n-91.5\n')).rejects.toThrow('line 2');
});

test('damaged archives and tables give input errors, and a changed .npz value is noticed', async () => {
  const stored = array('stored.npz');
  await expect(
    read(
      stored.map((byte, i) => (i === 250 ? byte ^ 1 : byte)),
      'y.npz',
    ),
  ).rejects.toThrow('damaged');
  await expect(read(array('two.npz'), 'y.npz')).rejects.toThrow('"y" (3×8), "z" (3×8) with `variable`');
  const originals = [
    ...readdirSync(fixture('more-arrays')).map((name) => [name, array(name)]),
    ['y.csv', Buffer.from(lines('time,I,Q,note', (x, i) => `${i},${x},${x},ok`))],
  ];
  const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('01,+j("\n')))), {
    maxLength: 3,
  });
  const property = fc.asyncProperty(
    fc.constantFrom(...originals),
    edits,
    fc.boolean(),
    async ([name, original], changes, isComplex) => {
      const bytes = Buffer.from(original);
      for (const [at, byte] of changes) bytes[at % Math.min(bytes.length, 4000)] = byte;
      const outcome = await read(bytes, name, isComplex ? QPSK : {}).catch((error) => error);
      if (outcome instanceof Error) expect(outcome, outcome.stack).toBeInstanceOf(InputError);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 1500), timeout: 10_000 });
});
