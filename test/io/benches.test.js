import { expect, test } from 'vitest';
import { readTrace } from '../../src/formats/noise-trace.js';
import { openChannelGains, openNoiseLevels, openSamples, sourceOfBytes, wordNote } from '../../src/index.js';
import { range, uniforms } from '../support/numbers.js';

// What test benches, radios and debuggers write.

const X = [3, -9, 12, -32, 31, 0, -1, 7, -20, 25, 14, -14, 5, -6, 18, -11];
const LLR = { input: 'llr' };
const source = (content, name = 'y.txt') => sourceOfBytes(Buffer.from(content), name);

async function valuesOf(file) {
  const values = [];
  for await (const batch of file.batches(4)) values.push(...batch);
  return values;
}

const read = (content, options = LLR, name = undefined, bits = 8) =>
  openSamples(source(content, name), bits, options).then(valuesOf);
const words = (radix, digits, prefix = '') =>
  X.map((x) => prefix + (x & 63).toString(radix).padStart(digits, '0')).join('\n');

test.each([
  ['binary', words(2, 6), 'i6'],
  ['binary under a header', `llr\n${words(2, 6)}`, 'i6'],
  ["Verilog's binary", words(2, 6, "6'b"), 'i6'],
  ['hexadecimal beside notes', `llr,note\n${words(16, 2).replaceAll('\n', ',ok\n')},ok`, 'i8'],
  ['hexadecimal', words(16, 2), 'i8'],
  ['hexadecimal with 0x', words(16, 1, '0x'), 'i8'],
])("two's complement words in %s are read once their type is said", async (_, content, advised) => {
  await expect(read(content)).rejects.toThrow(new RegExp(`\`sampleType: '${advised}'\` .* \`sampleType: 'u`));
  expect(await read(content, { ...LLR, sampleType: 'i6' })).toEqual(X);
});

test('a first word of letters is no header', async () => {
  const text = `a,note\n${[0xeb, ...X.slice(1, 8)].map((x) => `${(x & 255).toString(16).padStart(2, '0')},ok`).join('\n')}`;
  expect(await read(text, { ...LLR, sampleType: 'i8' })).toEqual([-21, ...X.slice(1, 8)]);
});

test('decimal words are not taken for counts, nor counts for words', async () => {
  expect(await read(words(10, 1), { ...LLR, sampleType: 'i6' })).toEqual(X);
  expect(await read(X.map((x) => x + 32).join(), { ...LLR, sampleType: 'u6' })).toEqual(X);
  await expect(read(words(10, 1), { ...LLR, sampleType: 'i5' })).rejects.toThrow(
    'line 2, column 1: "55" is no word of 5 bits',
  );
  const next = uniforms(1);
  const signal = (gain, most) =>
    range(512).map(() => Math.round(Math.max(-most, Math.min(most, gain * (next() < 0.5 ? -1 : 1) * (0.5 + next())))));
  for (const values of [signal(20, 127), signal(140, 120)]) {
    const text = values.map((x) => x & 255).join('\n');
    await expect(read(text)).rejects.toThrow(/`sampleType: 'i8'` .* `sampleType: 'u8'`/);
    expect(await read(text, { ...LLR, sampleType: 'i8' })).toEqual(values);
  }
  const counts = signal(30, 127);
  expect(await read(counts.map((x) => x + 128).join('\n'))).toEqual(counts);
});

const [A, B] = [X.slice(0, 8), X.slice(8)];
const shown = (values) => values.map((x) => (x / 1000).toFixed(4).padStart(10)).join('');

test.each(
  Object.entries({
    C: `#include <stdint.h>\n/* 2 frames */\nconst int8_t llr[16] = {\n  ${X.slice(0, 5)}, // first\n  ${X.slice(5)},\n};\n`,
    'C floats': `float y[] = {${X.map((x) => `${x}.0f`).join(', ')}};`,
    'MATLAB, a frame a column': `N = 8;\ny = [${A.map((a, i) => `${a} ${B[i]}`).join('\n')}];`,
    'MATLAB, continued': `y = [${X.slice(0, 4)}, ...\n${X.slice(4)}]';`,
    "MATLAB's display": `y =\n\n   1.0e+03 *\n\n  Columns 1 through 5\n\n${shown(A.slice(0, 5))}\n${shown(B.slice(0, 5))}\n\n  Columns 6 through 8\n\n${shown(A.slice(5))}\n${shown(B.slice(5))}\n`,
    "NumPy's repr": `array([[${A.slice(0, 5).join('., ')}.,\n        ${A.slice(5)}],\n       [${B}]], dtype=float32)`,
    'a list of NumPy scalars': `[${X.map((x) => `np.float64(${x}.0)`).join(', ')}]`,
    'numbered prints': `Frame 1: [${A}]\nFrame 2: [${B}]\n`,
    'a log': X.map((x, i) => `[${i / 4}] llr ${x}`).join('\n'),
    'a loop of prints': `llr: [${A.join(' ')}]\nllr: [${B.join(' ')}]\n`,
    "AFF3CT's counts": `2\n\n8\n\n${X.join(' ')}\n`,
  }),
)('an array is read from %s', async (_, content) => {
  expect(await read(content)).toEqual(X);
});

test('an array that is cut short, or one of several, is not guessed at', async () => {
  await expect(read(`[${A.slice(0, 4).join(' ')} ... ${B.slice(4).join(' ')}]`)).rejects.toThrow('not printed');
  await expect(read(`y = [${X}`)).rejects.toThrow('never closed');
  await expect(read(`3\n8\n${A.join(' ')}\n${B.join(' ')}`)).rejects.toThrow('3 frames of 8, and 16 values follow');
  await expect(read(`a = [${A}];\nb = [${B}];`)).rejects.toThrow('"a" (1×8), "b" (1×8) with `variable`');
  expect(await read(`a = [${A}];\nb = [${B}];`, { ...LLR, variable: 'b' })).toEqual(B);
});

test.each([
  (re, im) => `${re} + j*(${im})`,
  (re, im) => `${re} - 1i*(${-im})`,
  (re, im) => `${re}+${im}*i`,
  (re, im) => `${re} ${im < 0 ? '-' : '+'} j${Math.abs(im)}`,
  (re, im) => `${re} + ${im}im`,
  (re, im) => `complex(${re}, ${im})`,
])('a complex number keeps both parts in spelling %#', async (cell) => {
  const text = range(8)
    .map((i) => cell(X[2 * i], X[2 * i + 1]))
    .join('\n');
  for (const content of [text, `rx = [${text}\n];`])
    expect((await read(content, { modulation: 'qpsk' })).map((x) => x + 0)).toEqual(X);
});

test("AFF3CT's binary files lose their counts, and a part is read by its place", async () => {
  const floats = Buffer.from(Float32Array.from(X).buffer);
  expect(await read(Buffer.concat([Buffer.from(Uint32Array.of(2, 8).buffer), floats]), LLR, 'y.bin')).toEqual(X);
  const part = { ...LLR, skip: 3, count: 1 };
  expect(await read(Buffer.concat([floats, Buffer.alloc(1)]), part, 'y.f32')).toEqual(X.slice(3, 11));
  expect(await read(Buffer.concat([Buffer.alloc(5), floats]), { ...LLR, skipBytes: 5 }, 'y.f32')).toEqual(X);
  expect(await read(`t,y\n0,nan\n${X.map((x, i) => `${i + 1},${x}`).join('\n')}`, part)).toEqual(X.slice(2, 10));
  expect(await read(`${A}\n${B}`, { ...LLR, skip: 8 })).toEqual(B);
  expect(await read(X.join(), { modulation: 'qpsk', skip: 2, count: 1 })).toEqual(X.slice(4, 12));
  await expect(read(`${A}\n${B}`, part)).rejects.toThrow('`skip` a multiple');
  await expect(read(floats, { ...part, count: 2 }, 'y.f32')).rejects.toThrow('16 values, and 19 are asked for');
  const gains = await openChannelGains(source(X.map((x) => `${x} 1`).join('\n')), 4, 1, part);
  expect(await valuesOf(gains)).toEqual(X.slice(3, 7).flatMap((x) => [x, 1]));
});

test('packed bits are one stream, or a frame in whole bytes or digits', async () => {
  const bits = (text) => [...text].map(Number);
  const frames = bits('101100111001' + '000011110101');
  const read12 = (content, options, name) => read(content, { input: 'bits', ...options }, name, 12);
  expect(await read12([0xb3, 0x90, 0xf5], { format: 'packed' }, 'x.bin')).toEqual(frames);
  expect(await read12('179,144\n15,80', { format: 'packed' })).toEqual(frames);
  expect(await read12('uint8_t x[] = {0xb3, 0x90, 0xf5};', { format: 'hex' })).toEqual(frames);
  expect(await read12([0xb3, 0x90, 0x0f, 0x50], { format: 'packed' }, 'x.bin')).toEqual(frames);
  expect(await read12([0xcd, 0x09, 0xaf], { format: 'packed-lsb' }, 'x.bin')).toEqual(frames);
  for (const text of ['b39\n0f5', 'B3 90\n0F 50', '0b39\n00f5'])
    expect(await read12(text, { format: 'hex' })).toEqual(frames);
  expect(await read12('0xb39\n0x0f5')).toEqual(frames);
  await expect(read12('0b30\n00f0', { format: 'hex' })).rejects.toThrow("`padding: 'end'` or `padding: 'start'`");
  await expect(read12('b39\n0f5')).rejects.toThrow("`format: 'hex'`");
});

test('a trace keeps its unit and its column', async () => {
  const trace = async (text, ...rest) => [...(await readTrace(source(text), ...rest)).readings];
  for (const text of ['0,1.5 mW\n1,2.5 mW\n2,0.5 mW', '0 1.5 mW\n1 2.5 mW\n2 0.5 mW', 'a,b\n3ms,1.5\n4ms,2.5\n9ms,0.5'])
    expect(await trace(text)).toEqual([1.5, 2.5, 0.5]);
  expect(await trace('0\n0.25\n0.5\n0.75')).toEqual([0, 0.25, 0.5, 0.75]);
  await expect(trace('0,1.5 mW\n1,900 uW\n2,0.5 mW')).rejects.toThrow('line 2, column 2: "900 uW" has another unit');
  await expect(trace('0 1.5 mW\n1 900 uW\n2 0.5 mW')).rejects.toThrow('line 2, column 2: "900" has another unit');
  await expect(trace('time,power\n0,low\n1,high\n2,low')).rejects.toThrow(/"time", "power".*`column`/);
  await expect(trace('time,power\n0,\n1,\n2,')).rejects.toThrow('only times or indices');
  const [ramp, other] = [range(20).map((i) => 1 + i / 8), range(20).map((i) => 20 + (i % 3))];
  for (const text of [
    `# power temp\n${ramp.map((x, i) => `${x} ${other[i]}`).join('\n')}`,
    `power,${ramp}\ntemp,${other}`,
  ])
    await expect(trace(text)).rejects.toThrow('one series');
  await expect(trace('t,p,temp\n0,<1.5,20\n1,<2.5,21\n2,<1,20')).rejects.toThrow('"<1.5" is not a number');
  for (const text of ['3 dB\n5 dB\n4 dB', 'power (dB)\n3\n5\n4']) {
    await expect(trace(text)).rejects.toThrow("`traceUnit: 'db'`");
    expect(await trace(text, 'db')).toEqual([3, 5, 4]);
  }
});

test('the names of two columns say which part each is, or that they are no parts', async () => {
  const table = (header) =>
    `${header}\n${range(8)
      .map((i) => `${X[2 * i + 1]}.0,${X[2 * i]}.0`)
      .join('\n')}`;
  for (const header of ['Im(h),Re(h)', '# imag,real', 'im_h,re_h'])
    expect(await read(table(header), { modulation: 'qpsk' })).toEqual(X);
  await expect(read(table('mag,phase_deg'), { modulation: 'qpsk' })).rejects.toThrow('hold a phase');
});

test('an unnamed column beside noise is times if it steps evenly, and is asked about if it only rises', async () => {
  const table = (time) => X.map((x, i) => `${time(i).toFixed(2)},${x}.0`).join('\n');
  for (const time of [(i) => 5 + i / 100, (i) => 9 - i / 4])
    expect(await read(table(time), LLR, 'y.csv', 16)).toEqual(X);
  expect(await read(`Var1,Var2\n${table((i) => i)}`)).toEqual(X);
  const uneven = table((i) => 1 + i * i);
  await expect(read(uneven, LLR, 'y.csv', 16)).rejects.toThrow("`column: 2` to leave it out, or `column: 'all'`");
  expect(await read(uneven, { ...LLR, column: 'all' }, 'y.csv', 16)).toHaveLength(32);
});

test("a file's notes come in the library's words, and as data", async () => {
  const square = source('1.5,0.5\n0.25,2.5');
  for (const file of [
    await openSamples(square, 2),
    await openChannelGains(square, 2, 2),
    await openNoiseLevels(square, 2, 2),
  ]) {
    expect(file.notes).toEqual([expect.stringContaining("`framesIn: 'columns'` reads it")]);
    expect(wordNote(file.noted[0], ({ setting }) => `<${setting}>`)).toContain('<framesIn> reads it');
  }
  const counts = await openSamples(source(X.map((x) => x + 2048).join()), 8);
  expect([counts.notes, counts.noted]).toEqual(Array(2).fill(['its counts are unsigned: took 2048 for 0']));
});

test('a refusal shows the notes that led to it', async () => {
  await expect(
    read(
      `time,y\n${X.slice(1)
        .map((x, i) => `${i},${x}`)
        .join('\n')}`,
    ),
  ).rejects.toThrow(/15 values.*skipped column "time"/);
});

test('a SigMF archive of 8 GiB has its size in a pax header', async () => {
  const block = (name, size, kind) =>
    Buffer.from(
      `${name.padEnd(124, '\0')}${size.toString(8).padStart(11, '0').padEnd(32, '\0')}${kind}`.padEnd(512, '\0'),
    );
  const entry = (name, text, kind) => [block(name, text.length, kind), Buffer.from(text.padEnd(512, '\0'))];
  const head = Buffer.concat([...entry('pax', `19 size=${2 ** 33}\n`, 'x'), block('z.sigmf-data', 0, '0')]);
  const last = Buffer.from(Float32Array.from(A).buffer);
  const tail = Buffer.concat([last, ...entry('z.sigmf-meta', '{"global":{"core:datatype":"rf32_le"}}', '0')]);
  const tailStart = head.length + 2 ** 33 - last.length;
  const archive = {
    name: 'z.sigmf',
    size: tailStart + tail.length,
    read: async (at, length) =>
      at < head.length ? head.subarray(at, at + length) : tail.subarray(at - tailStart, at - tailStart + length),
  };
  expect(await openSamples(archive, 8, { skip: 2 ** 31 - 8 }).then(valuesOf)).toEqual(A);
});
