import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  curvesOfResults,
  describeExperiment,
  formatResultsCsv,
  formatTrace,
  limitCurves,
  parseCurves,
  parseResults,
  plotRates,
} from '../../src/index.js';
import { naturalAxis } from '../../src/plot/curves.js';
import { indexed, plotFrame } from '../../src/plot/frame-plot.js';
import { plottedSeries } from '../../src/plot/rate-plot.js';
import { PRINT_THEME } from '../../src/plot/svg.js';
import { fixture } from '../support/cli.js';

const results = parseResults(readFileSync(fixture('format-1/shard-0.json'), 'utf8'));
const curve = (label, rates) => ({ label, points: rates.map((fer, ebn0) => ({ at: { ebn0 }, rates: { fer } })) });
const markerHeights = (svg) => [...svg.matchAll(/translate\([\d.]+ ([\d.]+)\)" fill/g)].map(([, y]) => Number(y));

test('decades are evenly spaced, and a point without errors is an arrow off the line', () => {
  const svg = plotRates([
    curve('a', [{ value: 0.1 }, { value: 0.01 }, { value: 0.001 }, { value: null, interval: [0, 1e-4] }]),
  ]);
  const [first, second, third, bound] = markerHeights(svg);
  for (const step of [third - second, bound - third]) expect(step).toBeCloseTo(second - first, 0);
  expect(svg).toContain('upper bounds');
  expect(/<g [^>]*><path d="([^"]*)"/.exec(svg)[1].match(/[ML]/g)).toHaveLength(3);
});

test('every metric and axis draws finite numbers, also for a noiseless point', () => {
  for (const metric of ['fer', 'ber', 'fpr', 'fpr/fer']) {
    for (const axis of ['ebn0', 'esn0', 'variance']) {
      const svg = plotRates(curvesOfResults(results), { metric, axis });
      expect(svg).not.toMatch(/NaN|Infinity|undefined/);
      expect(svg).toContain('HMM-SCL-8');
    }
  }
});

test('titles and labels stay text in SVG and in spreadsheets', () => {
  const svg = plotRates([curve('"><image href=x>', [{ value: 0.1 }])], { title: '<script>a&b</script>\0' });
  expect(svg).not.toMatch(/<script|<image|\0|&b/);
  const [, row] = formatResultsCsv([{ name: '=SUM(A1),"x"', results }]).split('\n');
  expect(row.startsWith(`"'=SUM(A1),""x""",32,12,sc,`)).toBe(true);
});

test('an exported trace reads back as the same curve', () => {
  const [{ label, points }] = parseCurves(formatTrace(results, { decoder: 'sc' }, 'ours\n[trace]'), 'trace.txt');
  const expected = results.points.find(({ decoder, variance }) => decoder === 'sc' && variance > 0);
  expect([label, points.length]).toEqual(['ours [trace]', 1]);
  expect(points[0].at.ebn0).toBeCloseTo(expected.ebn0Db, 3);
  expect(points[0].rates.fer).toEqual({ value: expected.fer, interval: expected.ferInterval });
});

test('a trace copied from a terminal is read through its colours', () => {
  const [{ points }] = parseCurves(
    '# \x1b[1mEb/N0\x1b[0m || FRA | FE | BER\n\x1b[32m 1.5\x1b[0m || 200 | 5 | 1e-3\n',
    'log',
  );
  expect([points[0].at.ebn0, points[0].rates.fer.value]).toEqual([1.5, 0.025]);
});

test("a trace's event probability is an erasure's where its heading says so", () => {
  const rows = '#  EP ||  FRA |  BE |  FE |  BER |  FER\n 0.40 || 1000 | 900 | 100 | 7.03e-03 | 1.00e-01\n';
  const axisOf = (heading) => naturalAxis(parseCurves(`${heading}\n${rows}`, 'trace.txt'));
  const headings = ['#    ** Type = BEC', 'command=aff3ct --chn-type "BEC"', '#    ** Type       = BSC', '#'];
  expect(headings.map(axisOf)).toEqual(['erasure', 'erasure', 'crossover', 'crossover']);
});

test('the limit is one labelled line for runs that share it, and is cut at the edge of the plot', () => {
  const other = { ...results, config: { ...results.config, k: 10 } };
  expect(limitCurves([{ results }, { results }]).map(({ label }) => label)).toEqual([
    expect.stringMatching(/approximation, states known/),
  ]);
  expect(
    limitCurves([
      { results, prefix: 'a' },
      { results: other, prefix: 'b' },
    ]).map(({ label }) => label[0]),
  ).toEqual(['a', 'b']);
  const limit = { ...curve('limit', [{ value: 0.01 }, { value: 1e-4 }, { value: 1e-40 }]), isLimit: true };
  const svg = plotRates([curve('a', [{ value: 0.1 }, { value: 0.02 }]), limit]);
  const heights = /<path d="([^"]*)" fill="none" stroke="[^"]*" stroke-width="2.5"/
    .exec(svg)[1]
    .split(/[ML]/)
    .slice(1)
    .map((point) => Number(point.split(' ')[1]));
  expect([Math.max(...heights), svg.includes('−4<'), svg.includes('−5<')]).toEqual([394, true, false]);
  expect(svg).not.toContain('below this plot');
  const farBelow = { ...limit, points: limit.points.slice(2) };
  expect(plotRates([curve('a', [{ value: 0.1 }]), farBelow])).toContain('limit: below this plot');
});

test('figures and exports state the code and the channel', () => {
  const words = describeExperiment(results.config);
  expect(words).toMatch(/^\(32, 12\) code, GA .*; BPSK, AWGN, piecewise/);
  expect(plotRates(curvesOfResults(results), { width: 1200 }).split(words)).toHaveLength(2);
  expect(formatResultsCsv([{ name: 'run', results }])).toContain(words);
  expect(formatTrace(results, { decoder: 'sc' })).toContain('BPSK, AWGN, piecewise');
});

test('a decoder keeps its style whatever stands beside it, and no two curves share one', () => {
  const styles = (...decoders) =>
    plottedSeries(
      decoders.map((decoder) => ({ ...curve('a', [{ value: 0.1 }]), decoder })),
      'fer',
      'ebn0',
    ).map(({ style }) => style);
  const mixed = styles(undefined, 'sc', 'hmm-scl', 'hmm-scl', 'scan');
  expect([mixed[2], mixed[4]]).toEqual(styles('hmm-scl', 'scan'));
  expect(new Set(mixed.map((style) => style % 7)).size).toBe(5);
  const twoRuns = ['a', 'b'].map((caption) => ({ ...curve('a', [{ value: 0.1 }]), decoder: 'scan', caption }));
  expect(plottedSeries(twoRuns, 'fer', 'ebn0').map(({ style }) => style)).toEqual([1, 8]);
});

test.each([[[0, 1e-6]], [[1e-6, 1.00001e-6]], [[0, 2e6]]])('the ticks of levels %s fit the margin', (levels) => {
  const layers = [{ label: 'noise', style: 'line', colour: 0, points: indexed(levels) }];
  const svg = plotFrame({ xTitle: 'Time', yTitle: 'Level', layers }, 600, PRINT_THEME);
  const ticks = [...svg.matchAll(/text-anchor="end">([^<]*)/g)].map(([, tick]) => tick);
  expect(new Set(ticks).size).toBeGreaterThan(2);
  expect(Math.max(...ticks.map(({ length }) => length))).toBeLessThanOrEqual(6);
});
