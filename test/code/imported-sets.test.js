import { reverseBits } from '../../src/code/bits.js';
import { readInformationSet } from '../../src/formats/index-files.js';
import { readPermutation } from '../../src/formats/index-lists.js';
import { encode, makeCode, sourceOfBytes } from '../../src/index.js';
import { wordNote } from '../../src/options/errors.js';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixture, workspace } from '../support/cli.js';

async function read(content, options, name = 'set.csv') {
  const notes = [];
  const source = sourceOfBytes(Buffer.from(content), name);
  const onNote = (note) => notes.push(wordNote(note));
  const set = await readInformationSet(source, { n: 8, defaultBitChannels: 4, onNote, ...options });
  return { set, sorted: set.toSorted((a, b) => a - b), notes: notes.join('\n') };
}

const column = (text) => `${text.replaceAll(' ', '\n')}\n`;
const ERRORS = [480, 300, 260, 40, 210, 25, 15, 0];

test.each([
  ["under pandas' header", column('0 3 5 6 7'), 'information'],
  ['from 1 under that header', column('0 4 6 7 8'), 'information'],
  ['frozen under that header', column('0 0 1 2 4'), 'frozen'],
  ['a mask under that header', column('0 0 0 0 1 0 1 1 1'), 'information'],
  ['an order from 1 under that header', column('0 1 2 3 5 4 6 7 8'), 'worst-first'],
  ['scores under that header', column(`0 ${ERRORS.join(' ')}`), 'lower-better'],
  ["with pandas' labels", ',0\n0,3\n1,5\n2,6\n3,7\n', 'information'],
  ['a row with those labels', ',0,1,2,3\n0,3,5,6,7\n', 'information'],
  ['a row under column numbers', '0,1,2,3\n3,5,6,7\n', 'information'],
  ['numbered rows', column('0;0 1;1 2;2 3;4 4;3 5;5 6;6 7;7'), 'worst-first'],
  ['rows numbered from 1', `rank,bit\n${column('1,7 2,6 3,5 4,3 5,4 6,2 7,1 8,0')}`, 'best-first'],
  ['rows numbered last', `bit,rank\n${column('7,1 6,2 5,3 3,4 4,5 2,6 1,7 0,8')}`, 'best-first'],
  ['error counts', ERRORS.join(' '), 'lower-better'],
  ['logarithms', ERRORS.map((count) => -Math.log(count)).join(','), 'higher-better'],
  ['decimal commas', column(ERRORS.map((count) => `0,${String(count).padStart(3, '0')}`).join(' ')), 'lower-better'],
  ['scores beside their indices', column('7,0 6,.15 5,.2 3,.3 4,.4 2,.5 1,.6 0,.7'), 'lower-better'],
  ['True and False', '[False, False, False, True, False, True, True, True]', 'information'],
  ['a run of digits', '11101000\n', 'frozen'],
  ['as NumPy prints it', 'array([0, 1, 2, 4])', 'frozen'],
  ['in braces', '{0, 1, 2, 4};', 'frozen'],
])('a set %s is read', async (_, text, meaning) => {
  const { sorted, notes } = await read(text, { meaning });
  expect(sorted).toEqual([3, 5, 6, 7]);
  expect(notes).not.toMatch(/warning/);
});

test('a first 0 that makes sense stays', async () => {
  expect((await read(column('0 1 2 4'), { meaning: 'frozen' })).sorted).toEqual([3, 5, 6, 7]);
  expect((await read(column('0 3 5 6 7'), { meaning: 'information', bitChannels: 5 })).sorted).toEqual([0, 3, 5, 6, 7]);
  const permutation = await readPermutation(sourceOfBytes(Buffer.from(column('0 0 2 1')), 'p.csv'), 3);
  expect(permutation).toEqual([0, 2, 1]);
});

test.each([undefined, 'best-first', 'frozen'])('scores are named when they are called %s', async (meaning) => {
  for (const scores of [ERRORS, ERRORS.map((count) => count / 1000)]) {
    await expect(read(scores.join('\n'), { meaning })).rejects.toThrow(/`constructionIs: 'lower-better'`/);
  }
});

test('one of many masks is taken by its number', async () => {
  const masks = readFileSync(fixture('codes/many-masks.mat'));
  const options = { n: 2048, meaning: 'information' };
  await expect(read(masks, options, 'm.mat')).rejects.toThrow(/17 rows of 2048 values: .*`constructionRow`/);
  await expect(read(masks, { ...options, row: 18 }, 'm.mat')).rejects.toThrow(/from 1 to 17/);
  const rows = '0,0,0,0,0,0,1,1\n0,0,0,1,0,1,1,1\n0,1,1,1,1,1,1,1\n';
  const columns = column('0,0,0 0,0,1 0,0,1 0,1,1 0,0,1 0,1,1 1,1,1 1,1,1');
  for (const text of [rows, columns]) {
    await expect(read(text, { meaning: 'information' })).rejects.toThrow(/holds 3 (rows|columns) of 8/);
    expect((await read(text, { meaning: 'information', row: 2 })).sorted).toEqual([3, 5, 6, 7]);
  }
});

test.each([
  [64, 32],
  [256, 60],
  [1024, 800],
])('a misread (%i, %i) set draws a warning', async (n, k) => {
  const { informationSet } = await makeCode({ n, k });
  const given = (map, options) =>
    read(informationSet.map(map).join(','), { n, meaning: 'information', base: 0, ...options });
  const reversed = (bit) => reverseBits(bit, n);
  expect((await given(reversed)).notes).toMatch(/look bit-reversed.*`indexOrder: 'bit-reversed'`/);
  expect(await given(reversed, { indexOrder: 'bit-reversed' })).toMatchObject({ sorted: informationSet, notes: '' });
  expect((await given((bit) => n - 1 - bit)).notes).toMatch(/worst bit channels/);
  expect((await given((bit) => bit, { base: 1 })).notes).toMatch(/`indexBase`/);
  for (const construction of ['5g', 'rm', 'bhattacharyya']) {
    const sound = (await makeCode({ n, k, construction })).informationSet;
    expect((await read(sound.join(','), { n, meaning: 'information', base: 0 })).notes).toBe('');
  }
});

test('an order passes over the bit channels that shortening freezes', async () => {
  const { sorted } = await read('7 6 5 3 4 2 1 0', { meaning: 'best-first', e: 6, rateMatching: 'shorten' });
  expect(sorted).toEqual([2, 3, 4, 5]);
});

test("the message can fill a set in the file's order", async () => {
  const { set } = await read('1 2 3 5 4 6 7 8', { meaning: 'worst-first', bitChannels: 5 });
  const sent = async (fill) => encode(await makeCode({ n: 8, construction: set, fill }), [1, 0, 0, 0, 0]).join('');
  expect([await sent(), await sent('listed'), await sent('reversed')]).toEqual(['11110000', '10001000', '11111111']);
});

test('construct says what it assumed', async () => {
  const { run, write } = workspace();
  write('set.csv', column('0 3 5 6 7'));
  const flags = '--n 8 --construction set.csv --construction-is information --crc 0x7 --backend cpu';
  const { stdout, stderr } = await run(`construct ${flags}`);
  expect(JSON.parse(stdout)).toMatchObject({ format: 3, k: 2, informationSet: [3, 5, 6, 7] });
  expect(stderr).toMatch(/set.csv: skipped the 0[^]*2 CRC bits.*CRC-8 is 0x107/);
});
