import { cpSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixture, workspace } from '../support/cli.js';

// Files in the habits of other tools. The expected rows come from a separate encoder and decoder.

const ROWS = JSON.parse(readFileSync(fixture('cases/expected-rows.json'), 'utf8'));
const CPU = '--backend cpu --workers 1';
const DCI = 'decode named-vector.m --nr dci --e 108 --input llr';
const rowsOf = (text) => text.replaceAll(',', '').trim().split('\n');

function cases() {
  const tools = workspace();
  cpSync(fixture('cases'), tools.folder, { recursive: true });
  return {
    ...tools,
    run: (command) => tools.run(`${command} ${CPU}`),
    launch: (command) => tools.launch(`${command} ${CPU}`).done,
  };
}

// prettier-ignore
test.each([
  ['decode llr-saturated.dat --code code64.json --input llr --decoder scan', '--sample-type i8'],
  ['decode twos-binary.txt --code code64.json', '--sample-type i6'],
  ['decode complex-j.txt --code code64.json --modulation qpsk --decoder scl'],
  [`${DCI} --k 41 --rnti 0x4601`],
  [`${DCI} --k 39,41`],
  [`${DCI} --k 39,41,44 --rnti 0xffff,0x4601`],
  ['decode pbch-512.csv --nr pbch --input llr', '--rate-recovered'],
  ['decode coset.csv --code code64.json --input llr --decoder sc --frozen-values coset-frozen-values.csv'],
  ['decode packed.bin --code code64.json --input bits', '--input-format packed'],
  ['encode pattern-message.csv --n 64 --e 50 --rate-matching shorten --construction pattern-information.txt --construction-is information --index-base 0', '--unsent', ' pattern-left-out.txt'],
  ['encode message64.csv --n 128 --construction frozen-words.txt --construction-is frozen --systematic'],
  ['encode counted.src --code code64.json'],
  ['decode pi2-bpsk.csv --nr uci --k 20 --e 72 --modulation pi2bpsk'],
  ['encode message-pw.csv --n 128 --k 64 --construction pw'],
])('%s gives its rows, once it is told what it asks for', async (command, advised, value = '') => {
  const { run, launch } = cases();
  if (advised) expect(await launch(command)).toMatchObject({ code: 2, stderr: expect.stringContaining(advised) });
  const { stdout, stderr } = await run(advised ? `${command} ${advised}${value}` : command);
  expect(rowsOf(stdout)).toEqual(ROWS[command.split(' ').find((word) => word in ROWS)]);
  expect(stderr).not.toMatch(/[1-9] failed/);
});

test("MATLAB's plain CRC is named as a cause, and then passes", async () => {
  const { run, launch } = cases();
  const command = 'decode downlink-plain-crc.csv --nr dci --k 30 --e 124 --rnti 0 --input llr';
  expect((await launch(command)).stderr).toMatch(/every frame failed[^]*--crc-ones 0/);
  const { stdout, stderr } = await run(`${command} --crc-ones 0`);
  expect([rowsOf(stdout), stderr]).toEqual([ROWS['downlink-plain-crc.csv'], expect.stringContaining('1 verified')]);
});

test('a search of DCI says which size and RNTI passed, and an unused candidate does not pass', async () => {
  const { run, launch } = cases();
  expect((await run(`${DCI} --k 39,41 --rnti 0xffff,0x4601`)).stderr).toContain('frame 1: K = 41, RNTI 17921 (0x4601)');
  expect((await launch(`${DCI} --k 41 --rnti 0xffff,0x46`)).stderr).toContain('1 frame: 1 failed');
  const { stderr } = await launch('decode empty-candidate.csv --nr dci --k 41 --e 108 --rnti 0x4601 --input llr');
  expect(stderr).toMatch(/1 frame: 1 constant/);
});

test('smooth gains, frames, variances and traces are read whole', async () => {
  const { run, launch, read, write } = cases();
  const faded = await run(
    'decode faded-symbols.csv --n 128 --k 48 --crc crc11 --modulation qpsk --decoder scl --channel-gains smooth-gains.csv',
  );
  expect(faded.stdout).toBe(read('faded-messages.csv'));
  const ramp = await run('decode llr-ramp.npy --n 64 --crc crc6 --input llr --decoder scl');
  expect([rowsOf(ramp.stdout).length, ramp.stderr]).toEqual([10, expect.stringContaining('8 verified, 2 constant;')]);

  write('messages.csv', ramp.stdout);
  await run('encode messages.csv --n 64 --crc crc6 --out x.npy');
  await run('transmit x.npy --n 64 --crc crc6 --profile sinusoidal --variance 0.2 --seed 8 --track v.npy --out y.npy');
  expect((await run('decode y.npy --n 64 --crc crc6 --decoder genie-scl --true-variance v.npy')).stdout).toBe(
    ramp.stdout,
  );

  const simulate = 'simulate --n 64 --decoder sc --frames 50 --variance 0.5 --json --trace';
  write('powers.txt', read('trace-with-units.csv').replace(/^.*,| mW/gm, ''));
  const traceOf = async (name) => JSON.parse((await run(`${simulate} ${name}`)).stdout).config.trace;
  expect(await traceOf('trace-with-units.csv')).toEqual(await traceOf('powers.txt'));
  expect(await launch(`${simulate} trace-two-columns.csv`)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/"noise_power", "temperature" with --column/),
  });
});

test('a pass without a CRC is not called one, nor is chance taken for proof', async () => {
  const { run } = cases();
  const right = await run('decode good.npy --n 256');
  expect(right.stderr).toMatch(/no CRC, so none is verified/);
  expect(right.stderr).not.toMatch(/passed|warning/);
  const chance = await run('decode good.npy --n 256 --k 60 --crc crc6 --decoder scl --list 32');
  expect(chance.stderr).toMatch(/may be chance, and do not show that the code is right[^]*likely causes/);
});

test('a design point may be given in dB, and a CRC by its usual name', async () => {
  const { run } = cases();
  const { config } = JSON.parse(
    (await run('simulate --n 256 --k 128 --design-ebn0 2 --ebn0 2 --crc crc8 --frames 4 --json')).stdout,
  );
  expect([config.designVariance, config.crc]).toEqual([expect.closeTo(10 ** -0.2, 9), '0x107']);
  const [inDecibels, atNoise] = [
    await run('construct --n 256 --k 64 --design-ebn0 2'),
    await run('construct --n 256 --k 64 --ebn0 2'),
  ];
  expect(inDecibels.stdout).toBe(atNoise.stdout);
});
