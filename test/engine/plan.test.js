import fc from 'fast-check';
import { expect, test } from 'vitest';
import { makePlan } from '../../src/engine/plan/plan.js';
import { outcome, valueRegion } from '../../src/engine/plan/regions.js';
import { UNUSED } from '../../src/engine/plan/stage.js';
import { openBackend, simulate } from '../../src/index.js';
import { countsOf } from '../support/numbers.js';

const region = (name, size = 8) => valueRegion(name, () => size);
const [a, b, c] = ['a', 'b', 'c'].map((name) => region(name));
const stage = (kernel, regions) => ({ kernel, costs: '', ...regions });
const planOf = (row, blocks = 1) =>
  makePlan({
    shape: { blocks },
    arithmetic: 'exact',
    inputs: {},
    source: [],
    rounds: [],
    finish: [],
    outputs: {},
    ...row,
  });
const checked = (...stages) => ({
  stages: [...stages, stage('check', { reads: { a }, writes: { outcome } })],
  attempts: 1,
});

test('a stage that reads a region that nothing wrote is refused, with both names', () => {
  const source = [stage('first', { writes: { a } }), stage('second', { reads: { a, other: b }, writes: { c } })];
  expect(() => planOf({ source })).toThrow('the second stage reads the b region, which nothing wrote before it');
  expect(() => planOf({ source: [stage('first', { scratch: { a } })], outputs: { a } })).toThrow(/reads the a region/);
});

test('what only a later round writes is not there for a frame that finishes early', () => {
  const rounds = [checked(), checked(stage('late', { writes: { b } }))];
  const finish = [stage('report', { reads: { b }, writes: { c } })];
  expect(() => planOf({ inputs: { a }, rounds, finish })).toThrow(/the report stage reads the b region/);
});

test('unread results are not made, and regions with separate lifetimes share memory', () => {
  const { source, layout } = planOf({
    source: [
      stage('unread', { writes: { c } }),
      stage('first', { writes: { a }, offers: { spare: region('spare') } }),
      stage('second', { reads: { a }, writes: { b } }),
      stage('third', { reads: { b }, writes: { c } }),
    ],
    outputs: { c },
  });
  expect(source.map((step) => step.stage.kernel)).toEqual(['first', 'second', 'third']);
  expect([source[0].places.spare, layout.values]).toEqual([UNUSED, 16]);
});

test("each block's stage gets its own part of a region", () => {
  const both = { ...a, perBlock: true };
  const source = [0, 1].map((block) => stage('rule', { writes: { both }, scratch: { b }, block }));
  const [first, second] = planOf({ source, outputs: { both } }, 2).source.map(({ places }) => places);
  expect([second.both - first.both, second.b]).toEqual([8, first.b]);
});

test('on random rows every stage reads what was last written, also when a frame moves between rounds', () => {
  const pool = [4, 8, 8, 12, 20, 4].map((size, i) => region(`r${i}`, size));
  const some = (most) => fc.uniqueArray(fc.constantFrom(...pool), { maxLength: most });
  const named = (regions) => Object.fromEntries(regions.map((one) => [one.name, one]));
  const stages = fc.array(fc.tuple(some(2), some(2), fc.integer({ min: 0, max: 4 })), { maxLength: 4 });
  const build = (list) =>
    list.map(([reads, writes, spare]) =>
      stage('any', { reads: named(reads), writes: named(writes), scratch: { spare: region('spare', 4 * spare) } }),
    );
  const property = fc.property(
    stages,
    fc.array(stages, { minLength: 1, maxLength: 3 }),
    stages,
    some(3),
    fc.nat(2),
    (first, middle, last, outputs, stop) => {
      const rounds = middle.map((list) => ({ stages: build(list), attempts: 1 }));
      const row = { inputs: named(pool), source: build(first), rounds, finish: build(last), outputs: named(outputs) };
      const plan = planOf(row);
      // Each cell holds the name of its region and the stage that wrote it.
      let memory = new Array(plan.layout.values).fill('nothing');
      const writers = Object.fromEntries(pool.map(({ name }) => [name, 'input']));
      const fill = ({ place, size }, mark) => memory.fill(mark, place, place + size);
      const expectIntact = (name, { place, size }) =>
        expect(memory.slice(place, place + size)).toEqual(new Array(size).fill(`${name} ${writers[name]}`));
      for (const [name, span] of Object.entries(plan.inputs)) fill(span, `${name} input`);
      let count = 0;
      const play = (declared, steps) => {
        for (const one of declared) {
          const step = steps.find((kept) => kept.stage === one);
          if (step) fill(step.spans.spare, 'scratch');
          // A kernel may write before it has read everything.
          for (const name of step ? Object.keys(one.writes) : [])
            if (!one.reads[name]) fill(step.spans[name], 'partial');
          for (const name of step ? Object.keys(one.reads) : []) expectIntact(name, step.spans[name]);
          count++;
          for (const name of Object.keys(one.writes)) {
            writers[name] = count;
            if (step) fill(step.spans[name], `${name} ${count}`);
          }
        }
      };
      const move = ({ carried }) => {
        const isCarried = (at) =>
          carried.some(({ kind, place, size }) => kind === 'values' && at >= place && at < place + size);
        memory = memory.map((cell, at) => (isCarried(at) ? cell : 'left behind'));
      };
      play(row.source, plan.source);
      plan.rounds.slice(0, stop + 1).forEach((round, i) => (move(round), play(rounds[i].stages, round.steps)));
      move(plan.finish);
      play(row.finish, plan.finish.steps);
      for (const [name, span] of Object.entries(plan.outputs)) expectIntact(name, span);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a plan that takes over the memory of a dropped one counts as on a new thread', async () => {
  const runs = ['scl', 'scan', 'hmm-scl', 'bp', 'swscan'].flatMap((decoder) =>
    [256, 32, 128].map((n) => ({ n, e: n - 4, crc: 'crc6', decoder, variance: 0.7, frames: 41 })),
  );
  for (const i of [1, 2, 9]) runs[i].rule = 'min-sum';
  const countsOn = async (order) => {
    const backend = await openBackend({ backend: 'cpu', workers: 1 });
    const counts = [];
    for (const run of order) counts[runs.indexOf(run)] = countsOf(await simulate({ ...run, backend }));
    await backend.close();
    return counts;
  };
  expect(await countsOn(runs.toReversed())).toEqual(await countsOn(runs));
});
