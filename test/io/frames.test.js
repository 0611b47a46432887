import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatFrames, framesHeader } from '../../src/formats/frame-writer.js';
import { readInformationSet } from '../../src/formats/index-files.js';
import { readPermutation } from '../../src/formats/index-lists.js';
import { InputError, openSamples, parseCodeFile, parseCurves, sourceOfBytes } from '../../src/index.js';
import { asCsv, fixture } from '../support/cli.js';
import { range } from '../support/numbers.js';

const VALUES = range(24).map((i) => (i - 11) / 4);
const CSV = asCsv(VALUES, 8);
const COLUMN = asCsv(VALUES, 1);
const array = (name) => readFileSync(fixture(`arrays/${name}`));

async function read(content, name = 'y.csv', options = {}, n = 8) {
  const file = await openSamples(sourceOfBytes(Buffer.from(content), name), n, options);
  const values = [];
  for await (const batch of file.batches(2)) values.push(...batch);
  expect(values).toHaveLength(file.frames * n);
  return values;
}

test.each(
  Object.entries({
    'a byte-order mark': `\ufeff${CSV}`,
    'UTF-16': Buffer.from(`\ufeff${CSV}`, 'utf16le'),
    'UTF-16, big-endian': Buffer.from(`\ufeff${CSV}`, 'utf16le').swap16(),
    CRLF: CSV.replaceAll('\n', '\r\n'),
    'CR, and no last line end': CSV.trim().replaceAll('\n', '\r'),
    tabs: CSV.replaceAll(',', '\t'),
    'aligned columns': CSV.replace(/[^,\n]+,?/g, (cell) => cell.replace(',', '').padStart(9)),
    'spaces after commas': CSV.replaceAll(',', ', '),
    'semicolons and decimal commas': CSV.replaceAll(',', ';').replaceAll('.', ','),
    'spaces and decimal commas': CSV.replaceAll(',', ' ').replaceAll('.', ','),
    'quoted decimal commas': CSV.replace(/[^,\n]+/g, (cell) => `"${cell.replace('.', ',')}"`),
    'a title and a header': `Capture 7, of 2 May\n${range(8).map((i) => `y${i}`)}\n${CSV}`,
    "pandas' header and index": `,${range(8)}\n${CSV.replace(/^(?=.)/gm, '5,')}`,
    'comments and blank lines': `# rig 2\n\n${CSV.replace('\n', '\n% half way\n,,,,,,,\n\n')}\n\n`,
    'trailing separators': CSV.replaceAll('\n', ',,\n'),
    exponents: asCsv(
      VALUES.map((value, i) => value.toExponential().replace('e', i % 2 ? 'E' : 'e')),
      8,
    ),
    'one long column': `y\n${COLUMN}`,
    'one long column with decimal commas': COLUMN.replaceAll('.', ','),
    'one long row': VALUES.join(' '),
    'frames in columns': asCsv(
      range(24).map((i) => VALUES[(i % 3) * 8 + Math.floor(i / 3)]),
      3,
    ),
  }),
)('text with %s reads as the clean file does', async (_, content) => {
  expect(await read(content)).toEqual(VALUES);
});

test.each(readdirSync(fixture('arrays')).filter((name) => !/complex|two/.test(name)))(
  "NumPy's and SciPy's %s is read",
  async (name) => {
    expect(await read(array(name), name)).toEqual(VALUES.map((value) => (name.startsWith('i') ? 4 * value : value)));
  },
);

test('what a file cannot show is taken from an option', async () => {
  expect(await read(array('two-arrays.mat'), 'y.mat', { variable: 'y' })).toEqual(VALUES);
  expect(await read('1,5\n2,5\n', 'y.csv', { decimal: 'comma' }, 2)).toEqual([1.5, 2.5]);
  expect(await read('1,5\n2,5\n', 'y.csv', { decimal: 'point', framesIn: 'columns' }, 2)).toEqual([1, 2, 5, 5]);
  expect(await read('Inf,-inf,1e38,-1e300', 'y.csv', { input: 'llr' }, 4)).toEqual([
    Infinity,
    -Infinity,
    Math.fround(1e38),
    -Infinity,
  ]);
});

test('text longer than a chunk keeps its values and its line numbers', async () => {
  const long = CSV.replaceAll('\n', '\r\n').repeat(20_000);
  expect((await read(long)).slice(-24)).toEqual(VALUES);
  await expect(read(`${long}1,2,x,4,5,6,7,8`)).rejects.toThrow('line 60001, column 3');
});

const version73 = Buffer.concat([
  Buffer.from('MATLAB 7.3 MAT-file'.padEnd(124)),
  Buffer.from([0, 2, 73, 77]),
  Buffer.alloc(500),
]);
const flipped = (bytes, at) => bytes.map((byte, i) => (i === at ? byte ^ 4 : byte));

test.each([
  ['y.csv', CSV.replace('0.25,0.5', '0.25,NaN'), /line 2, column 6: NaN/],
  ['y.csv', CSV.replace('-2.75', '-Inf'), /line 1, column 1: .*infinite/],
  ['y.csv', CSV.replace('-2.5', ''), /line 1, column 2: the cell is empty/],
  ['y.csv', CSV.replace(',3\n', ',\n'), /line 3 has 7 values.*empty/],
  ['y.csv', CSV.replace('-2.75', 'oops'), /line 1, column 1: "oops" is not a number/],
  ['y.csv', COLUMN.replace('\n0\n', '\n#N/A\n'), /line 12, column 1: "#N\/A"/],
  ['y.csv', COLUMN.replace('-2.25', '(2.25)'), /line 3, column 1: "\(2.25\)" is not a number/],
  ['y.csv', `${COLUMN}1\n`, /25 values are no multiple of N = 8 \(frame 4/],
  ['y.csv', asCsv(VALUES, 6), /4 rows of 6 values/],
  ['y.tsv', '1.5\t1,234\t0\t0\t0\t0\t0\t0', /line 1, column 2: .*decimal mark/],
  ['y.csv', '1,5\n2,5\n', /`decimal: 'comma'`/],
  ['y.csv', '', /empty/],
  ['y.csv', Buffer.from(CSV, 'utf16le'), /save text as UTF-8, or with a byte-order mark/],
  [
    'y.f32',
    Buffer.from(Float32Array.from(VALUES, (value, i) => (i === 9 ? NaN : value)).buffer),
    /frame 2, value 2: NaN/,
  ],
  ['y.f32', Buffer.alloc(33), /not whole float32/],
  ['y', Buffer.alloc(32), /`format: 'raw'`/],
  ['y.npy', array('f4.npy').subarray(0, -5), /cut off: its header claims 96 bytes/],
  ['y.npy', array('f4.npy').subarray(0, 40), /cut off/],
  [
    'y.npy',
    Buffer.from(array('f4.npy').toString('latin1').replace('(3, 8), }          ', '(30000000000, 8), }'), 'latin1'),
    /header claims 960000000000/,
  ],
  ['y.npy', array('complex.npy'), /complex/],
  ['y.mat', array('complex.mat'), /complex/],
  ['y.mat', array('two-arrays.mat'), /"y" \(3×8\), "x" \(3×8\) with `variable`/],
  ['y.mat', array('rows.mat').subarray(0, -8), /cut off/],
  ['y.mat', flipped(array('columns-compressed.mat'), 250), /damaged/],
  ['y.mat', version73, /version 7.3.*-v7/],
])('%s, case %#, is refused with its name and the cause', async (name, content, pattern) => {
  const error = await read(content, name).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(pattern);
  expect(error.message.startsWith(`${name}: `)).toBe(true);
});

test('every float32 survives every output format', async () => {
  const frames = fc.array(fc.float({ noNaN: true, noDefaultInfinity: true }), { minLength: 12, maxLength: 12 });
  const property = fc.asyncProperty(
    frames,
    fc.constantFrom('csv', 'tsv', 'text', 'npy', 'raw', 'mat'),
    async (values, format) => {
      const bytes = Buffer.concat([
        framesHeader(format, 'reals', 4, 3),
        formatFrames(format, Float32Array.from(values), 3),
      ]);
      expect((await read(bytes, 'y', { format }, 3)).map((value) => value + 0)).toEqual(
        values.map((value) => value + 0),
      );
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

test('no reader hangs, or throws anything but an input error, on damaged files', async () => {
  const originals = [
    ...readdirSync(fixture('arrays')).map((name) => [name, array(name)]),
    ...['code.json', 'shard-0.json'].map((name) => [name, readFileSync(fixture(`format-1/${name}`))]),
    ['y.csv', Buffer.from(`"a";b\n${CSV}`)],
    ['y.f32', Buffer.from(Float32Array.from(VALUES).buffer)],
    ['order.pc', Buffer.from('8\nawgn\n*\n7 6 5 3 4 2 1 0\n')],
    ['trace.txt', Buffer.from('title=t\n# Eb/N0 || FRA | FE | BER\n 1.0 || 100 | 5 | 1e-3\n')],
  ];
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('0123456789,;.-e"\n \t\0')));
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), fc.array(byte, { maxLength: 3 })), { maxLength: 4 });
  const readers = [
    (source) => read(source.bytes, source.name),
    (source) => readInformationSet(source, { n: 8, defaultBitChannels: 4 }),
    (source) => readPermutation(source, 8),
    (source) => parseCodeFile(String(source.bytes)),
    (source) => parseCurves(String(source.bytes), source.name),
  ];
  const property = fc.asyncProperty(
    fc.constantFrom(...originals),
    edits,
    fc.option(fc.nat(), { freq: 2 }),
    async ([name, original], changes, end) => {
      const edited = [...original];
      // Replacing as many bytes as are removed keeps binary files aligned, so that the damage reaches deep.
      for (const [at, removed, inserted] of changes)
        edited.splice(at % edited.length, removed || inserted.length, ...inserted);
      const bytes = Buffer.from(end === null ? edited : edited.slice(0, end % (edited.length + 1)));
      for (const reader of readers) {
        const outcome = await (async () => reader({ ...sourceOfBytes(bytes, name), bytes }))().catch((error) => error);
        if (outcome instanceof Error)
          expect([outcome instanceof InputError, outcome.message], outcome.stack).toEqual([
            true,
            expect.not.stringContaining('\n'),
          ]);
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 2000), timeout: 10_000 });
});
