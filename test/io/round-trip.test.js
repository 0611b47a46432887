import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openChannelGains, openNoiseLevels, openSamples } from '../../src/decode/sample-files.js';
import { sourceOfBytes } from '../../src/formats/byte-source.js';
import { formatFrames, framesHeader } from '../../src/formats/frame-writer.js';
import { matBody } from '../../src/formats/mat.js';
import { readTrace } from '../../src/formats/noise-trace.js';
import { range, uniforms } from '../support/numbers.js';

// Whatever the data looks like, all of it is read back, and nothing else.

const SHAPES = {
  noise: (next) => () => 2 * next() - 1,
  constant: (next) =>
    (
      (level) => () =>
        level
    )(next() - 0.5),
  ramp: (next, length) =>
    (
      (start, rise) => (i) =>
        start + (rise * i) / length
    )(0.2 + next(), 2 * next() - 0.5),
  sorted: (next, length) =>
    (
      (values) => (i) =>
        values[i]
    )(
      range(length)
        .map(() => 2 * next() - 1)
        .sort((a, b) => a - b),
    ),
  fading: (next) =>
    (
      (phase, rate) => (i) =>
        Math.sin(phase + rate * i)
    )(7 * next(), 0.001 + 0.02 * next()),
};

const CLOCKS = [(i) => i, (i) => i + 1, (i) => i / 1000, (i) => 1_700_000_000 + i / 4];
const source = (content, name) => sourceOfBytes(Buffer.from(content), name);

async function valuesOf(file) {
  const all = [];
  for await (const batch of file.batches(2)) all.push(...batch);
  return all;
}

const READERS = {
  samples: { read: (file, width) => openSamples(file, width).then(valuesOf) },
  llrs: { read: (file, width) => openSamples(file, width, { input: 'llr' }).then(valuesOf) },
  symbols: { parts: 2, read: (file, width) => openSamples(file, 2 * width, { modulation: 'qpsk' }).then(valuesOf) },
  gains: { parts: 2, read: (file, width, frames) => openChannelGains(file, width, frames).then(valuesOf) },
  variances: { isPositive: true, read: (file, width, frames) => openNoiseLevels(file, width, frames).then(valuesOf) },
  trace: { isPositive: true, isSeries: true, read: async (file) => [...(await readTrace(file)).readings] },
};

function binary(format, values, rows, parts) {
  const content = parts === 2 ? 'complex' : 'reals';
  const columns = values.length / rows / parts;
  const floats = Float32Array.from(values);
  const body =
    format === 'mat'
      ? Object.values(matBody(content, rows * columns)(floats)).flat()
      : [formatFrames(format, floats, columns, parts === 2)];
  const name = { raw: parts === 2 ? 'cf32' : 'f32', text: 'txt', aff3ct: 'src' }[format] ?? format;
  return source(Buffer.concat([framesHeader(format, content, rows, columns), ...body]), `data.${name}`);
}

/** One entry a line, as a logger writes them. */
function column(values, parts, { hasHeader, clock, delimiter }) {
  const rows = range(values.length / parts).map((i) => [
    ...(clock ? [clock(i)] : []),
    ...values.slice(parts * i, parts * (i + 1)),
  ]);
  const header = [...(clock ? ['time'] : []), ...(parts === 2 ? ['re', 'im'] : ['x'])];
  return source([...(hasHeader ? [header] : []), ...rows].map((cells) => cells.join(delimiter)).join('\n'), 'data.csv');
}

function printed(language, values, rows, parts) {
  const cells = range(values.length / parts).map((i) =>
    parts === 2 ? `${values[2 * i]} + ${values[2 * i + 1]}j` : `${values[i]}`,
  );
  const lines = range(rows).map((row) => cells.slice((row * cells.length) / rows, ((row + 1) * cells.length) / rows));
  const wrapped = (line, gap) => line.map((cell, i) => cell + (i % 4 === 3 ? `${gap}\n  ` : `${gap} `)).join('');
  const text = {
    c: `static const float y[${rows}][N] = {\n${lines.map((line) => `{${wrapped(line, ',')}}`).join(',\n')}\n};`,
    matlab: `y = [${lines.map((line) => line.join(' ')).join(';\n')}];`,
    numpy: `[${lines.map((line) => `[${wrapped(line, '')}]`).join('\n ')}]`,
  }[language];
  return source(text, 'data.txt');
}

test.each(Object.keys(READERS))('%s are read back whole from every format', async (kind) => {
  const { read, parts = 1, isPositive, isSeries } = READERS[kind];
  const cases = fc.record({
    seed: fc.nat(),
    shapes: fc.tuple(fc.constantFrom(...Object.keys(SHAPES)), fc.constantFrom(...Object.keys(SHAPES))),
    width: fc.constantFrom(16, 24, 64),
    frames: fc.constantFrom(1, 2, 3, 10),
    format: fc.constantFrom(
      'csv',
      'tsv',
      'text',
      'npy',
      'mat',
      'raw',
      'c',
      'matlab',
      'numpy',
      ...Array(6).fill('column'),
    ),
    hasHeader: fc.boolean(),
    clock: fc.constantFrom(undefined, undefined, ...CLOCKS),
    delimiter: fc.constantFrom(',', ';', '\t', ' '),
  });
  const property = fc.asyncProperty(cases, async ({ seed, shapes, width, frames, format, ...style }) => {
    // With no header, a column that goes one way beside one of noise is times and real values, or cannot be told.
    const isOneWay = shapes.some((shape) => ['ramp', 'sorted', 'fading'].includes(shape));
    fc.pre(!(parts === 2 && isOneWay && shapes.includes('noise') && format === 'column' && !style.hasHeader));
    const next = uniforms(seed);
    const series = shapes.map((shape) => SHAPES[shape](next, frames * width));
    const values = range(frames * width * parts).map((i) => {
      const value = series[i % parts](Math.floor(i / parts));
      return Number((isPositive ? value + 1.5 : value).toFixed(5));
    });
    const rows = isSeries ? 1 : frames;
    const file =
      format === 'column'
        ? column(values, parts, style)
        : (['c', 'matlab', 'numpy'].includes(format) ? printed : binary)(format, values, rows, parts);
    expect((await read(file, width, frames)).map((value) => value + 0)).toEqual(
      values.map((value) => Math.fround(value) + 0),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 250), endOnFailure: true });
});

test('bits survive every format, whatever the length of a frame', async () => {
  const formats = {
    csv: 'x.csv',
    npy: 'x.npy',
    raw: 'x.bin',
    aff3ct: 'x.src',
    bytes: 'x.bin',
    hex: 'x.hex',
    packed: 'x',
    'packed-lsb': 'x',
  };
  const cases = fc.tuple(
    fc.nat(),
    fc.integer({ min: 9, max: 70 }),
    fc.integer({ min: 1, max: 8 }),
    fc.constantFrom(...Object.keys(formats)),
  );
  const property = fc.asyncProperty(cases, async ([seed, width, frames, format]) => {
    const next = uniforms(seed);
    const bits = Uint8Array.from(range(frames * width), () => Number(next() < 0.5));
    const file = source(
      Buffer.concat([framesHeader(format, 'bits', frames, width), formatFrames(format, bits, width)]),
      formats[format],
    );
    const read = (padding) =>
      openSamples(file, width, {
        input: 'bits',
        padding,
        format: format.startsWith('packed') ? format : undefined,
      }).then(valuesOf);
    expect(
      await read().catch((error) => (/with `padding: 'end'` or/.test(error.message) ? read('end') : error)),
    ).toEqual([...bits]);
  });
  await fc.assert(property, { seed: 1, numRuns: 250 });
});
