import { expect, test } from 'vitest';
import { scanner } from '../../src/formats/text/scanner.js';
import { formatFrames } from '../../src/index.js';
import { range, uniforms } from '../support/numbers.js';

const next = uniforms(1);
const below = (count) => Math.floor(next() * count);
const anySize = (decades) => (next() + next() / 2 ** 30 - 0.5) * 10 ** (below(2 * decades) - decades);

/** Undefined unless the line is one plain number. */
function read(text) {
  scanner().load(Buffer.from(`${text}\n`));
  return scanner().rowsAt(0, 1, 0, 0, {
    delimiter: ';',
    unread: new Uint8Array(),
    chosen: 0,
    complex: false,
    areBits: false,
  })?.values[0];
}

/** Halfway between two doubles, and that cut short. */
function nearTies() {
  const [odd, places] = [2n ** 53n + 2n * BigInt(below(2 ** 32)) + 1n, below(60)];
  const digits = String(odd * 5n ** BigInt(places));
  return [99, 17 + below(20)].map((kept) => `${digits[0]}.${digits.slice(1, kept)}e${digits.length - 1 - places}`);
}

test('a decimal is read to the very double that Number gives', () => {
  const awkward = `0 -0 +0.0 -.5 5. 1.e3 007 1E+05 1e-0 0e999 1e22 1e23 9007199254740993 123456789012345.5 4.9e-324 2e-324
    1.7976931348623159e308 -1e400 2.2250738585072011e-308 0.${'0'.repeat(90)}1 1.${'9'.repeat(400)} 1e${'9'.repeat(400)}`;
  const random = range(10_000).flatMap(() => [
    ...[anySize(100).toExponential(below(25)), String(anySize(30)), anySize(8).toFixed(below(25))],
    ...nearTies(),
  ]);
  const isMisread = (text) => !Object.is(read(text), Number(text));
  expect([...awkward.split(/\s+/), ...random].filter(isMisread)).toEqual([]);
});

test('only a whole decimal is plain, and a comma is a mark only between two digits', () => {
  const others = ['', '-', '.', '+.e1', 'e5', '1e', '1e+', '--1', '1.5.2', '2e1e1', '1 2', '1,', ',5', '1.5;2,5'];
  expect(others.filter((text) => read(text) !== undefined)).toEqual([]);
  expect(['-1,5', ' 1,5e99 ;'].map(read)).toEqual([-1.5, 1.5e99]);
});

test('a float32 is written in the fewest of 7, 8 or 9 digits that give it back', () => {
  const edges = [0, -0, NaN, Infinity, -Infinity, 1e-45, 3.4e38, 1e-6, 9.999999e-7, 9999999, 1e7, 1e21, 0.1, 100, -2.5];
  const values = Float32Array.from([...edges, ...range(10_000).flatMap(() => [anySize(4), anySize(38)])]);
  const short = (value) =>
    [7, 8, 9].map((digits) => Number(value.toPrecision(digits))).find((x) => Math.fround(x) === value);
  const lines = String(Buffer.from(formatFrames('csv', values, 1))).split('\n');
  expect(lines).toEqual([...Array.from(values, (value) => String(short(value) ?? NaN)), '']);
});
