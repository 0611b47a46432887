import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readInformationSet } from '../../src/formats/index-files.js';
import { readPermutation } from '../../src/formats/index-lists.js';
import { sourceOfBytes } from '../../src/index.js';
import { fixture } from '../support/cli.js';

const source = (text, name) => sourceOfBytes(Buffer.from(text), name);
const read = (text, options, name = 'set.txt') =>
  readInformationSet(source(text, name), { n: 8, bitChannels: 3, defaultBitChannels: 4, ...options });

test.each([
  ['a .pc order', '8\r\nawgn\r\n*\r\n7 6 5 3 4 2 1 0 \r\n'],
  ['a longer .pc order', '16\nawgn\n0.5\n15 14 13 11 7 12 10 9 6 5 3 8 4 2 1 0'],
  ['information indices that hold N', '6\n7\n8\n'],
  ['frozen indices that hold 0', 'frozen\n0,1,2,3,4'],
  ['indices with a stated base', '7 5 6', { base: 0 }],
  ['an information mask', '0 0 0 0 0 1 1 1'],
  ['a frozen mask', '1\n1\n1\n1\n1\n0\n0\n0\n'],
  ['a mask with a stated meaning and no K', '1,1,1,1,1,0,0,0', { bitChannels: undefined, meaning: 'frozen' }],
  ['an order from 1 with a stated direction', '1 2 3 5\n4 6 7 8', { meaning: 'worst-first' }],
])('%s gives the information set', async (_, text, options) => {
  expect((await read(text, options)).toSorted()).toEqual([5, 6, 7]);
});

test.each([
  ['awgn\n*\n7 6 5 3 4 2 1 0', {}, /line 1 must be N/],
  ['8\nawgn\n*\n7 6 5 3 4 2 1', {}, /7 indices follow/],
  ['8\nawgn\n*\n7 6 5 3 4 2 1 7', {}, /entry 8: index 7 is repeated/],
  ['4\nawgn\n*\n3 2 1 0', {}, /ranks 4 bit channels/],
  ['0 5 5', {}, /entry 3: index 5 is repeated/],
  ['0 5 8', {}, /entry 3: index 8 is out of range/],
  ['5 6 -1', {}, /line 1, column 3: -1 is out of range/],
  ['5 6 7', {}, /`indexBase: 0`/],
  ['0 1 2 4', { bitChannels: 4 }, /`constructionIs: 'information'`/],
  ['0 0 0 1 0 1 1 1', { bitChannels: 4 }, /`constructionIs: 'information'`/],
  ['0 1 2 4 3 5 6 7', {}, /`constructionIs: 'best-first'`/],
  ['0 1', {}, /2 indices, and the code needs 3/],
  [readFileSync(fixture('format-1/code.json'), 'utf8').replace('"format": 1', '"format": 4'), {}, /newer version/],
])('case %# is refused, or asked about', async (text, options, pattern) => {
  await expect(read(text, options)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(new RegExp(`^set.txt: .*${pattern.source}`)),
  });
});

test('a permutation shows where it starts counting', async () => {
  for (const text of ['2,0,3,1', '3\n1\n4\n2'])
    expect(await readPermutation(source(text, 'p.csv'), 4)).toEqual([2, 0, 3, 1]);
  await expect(readPermutation(source('2,0,2,1', 'p.csv'), 4)).rejects.toThrow('p.csv: entry 3: index 2 is repeated');
});
