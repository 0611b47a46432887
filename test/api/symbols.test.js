import { expect, test } from 'vitest';
import { drawFrames, encode, makeCode, pbchPayload, transmit } from '../../src/index.ts';
import { decodeOn, onBackends } from '../support/backends.js';
import { asCsv, workspace } from '../support/cli.js';
import { randomBits, range } from '../support/numbers.js';

onBackends((backend) => {
  test('a cell ID finds the block of each PBCH frame, and its MIB', async () => {
    const [cellId, mib] = [371, Array.from('001010110110000110000100', Number)];
    const payload = pbchPayload({ mib, sfn: 341, halfFrame: 1 }, cellId);
    const blocks = [1, undefined, 0];
    const codes = await Promise.all(
      blocks.map((block) =>
        makeCode({ nr: 'pbch', ...(block !== undefined && { scramble: cellId, scrambleOffset: 864 * block }) }),
      ),
    );
    const link = { modulation: 'qpsk', esn0: -3, seed: 1, backend: backend() };
    const { samples } = await transmit(
      codes[1],
      codes.flatMap((code) => [...encode(code, payload)]),
      link,
    );
    const { pbch } = await decodeOn(
      backend(),
      codes[1],
      { cellId, lMax: 4 },
      samples.map((part) => 90 * part),
      { modulation: 'qpsk' },
    );
    expect(pbch.map(({ ssbIndex, sfn, halfFrame }) => [ssbIndex, sfn, halfFrame])).toEqual(
      blocks.map((block) => [block, 341, 1]),
    );
    expect([...pbch[0].mib]).toEqual(mib);
  });
});

onBackends(
  (backend) => {
    test.each([
      ['bpsk', 4],
      ['qpsk', 7],
      ['psk8', 11],
      ['qam16', 13],
      ['qam64', 18],
      ['qam256', 23],
    ])('%s of any scale decodes, with gains of any scale, and its noise is found', async (modulation, esn0) => {
      const code = await makeCode({ e: 300, k: 120, crc: 'crc11', permutation: 2 });
      for (const fading of modulation === 'bpsk' ? ['rayleigh'] : ['none', 'rayleigh']) {
        const sent = await drawFrames(code, 30, {
          modulation,
          fading,
          esn0: esn0 + 2,
          profile: 'stationary',
          backend: backend(),
        });
        const [samples, channelGains] = [
          sent.samples.map((part) => 0.004 * part),
          sent.gains?.map((part) => 50 * part),
        ];
        const decoded = await decodeOn(backend(), code, { decoder: 'scl' }, samples, { modulation, channelGains });
        expect(decoded.messages).toEqual(sent.messages);
        expect(Math.abs((decoded.gain * (sent.gains ? 50 : 1)) / 0.004 - 1)).toBeLessThan(0.03);
        expect(Math.abs(decoded.startingNoise / sent.variance[0] - 1)).toBeLessThan(0.15);
      }
    });

    test('complex silence, constants and the all-zero codeword do not pass', async () => {
      const code = await makeCode({ n: 128, k: 40, crc: 'crc11' });
      for (const modulation of ['qpsk', 'psk8', 'qam64']) {
        const { samples: zeros } = await transmit(code, new Uint8Array(128), {
          modulation,
          variance: 0,
          backend: backend(),
        });
        const constants = [
          [0, 0],
          [3, 3],
          [0.2, -0.2],
          [5, 0],
        ].flatMap((symbol) => range(zeros.length / 2).flatMap(() => symbol));
        const passed = async (values) => [
          ...(await decodeOn(backend(), code, { decoder: 'scl' }, values, { modulation })).passed,
        ];
        expect([await passed(zeros), await passed(constants)]).toEqual([[0], [0, 0, 0, 0]]);
      }
    });
  },
  [{ name: 'CPU', backend: 'cpu' }],
);

test('the commands send DCI through SigMF and .mat, and report the RNTI that it implies', async () => {
  const { run, write } = workspace();
  const [code, messages] = ['--nr dci --k 30 --e 108 --backend cpu', asCsv(randomBits(60, 1), 30)];
  write('m.csv', messages);
  await run(`encode m.csv ${code} --rnti 0x1234 --out x.mat`);
  await run(
    `transmit x.mat ${code} --modulation qam16 --fading rayleigh --esn0 20 --seed 1 --out y.sigmf-data --channel-gains h.mat`,
  );
  const { stdout, stderr } = await run(`decode y.sigmf-meta ${code} --modulation qam16 --channel-gains h.mat`);
  expect(stdout).toBe(messages);
  expect(stderr).toMatch(/frame 2: implies RNTI 4660 \(0x1234\)[^]*8 of the CRC's 24 bits.*1 wrong frame in 32/);
});

test('erased bits in a file are filled in', async () => {
  const { run } = workspace();
  const decode = async (flags, input) =>
    (await run(`decode - --n 8 --k 4 --channel bec --backend cpu ${flags}`, { input })).stdout;
  expect(await decode('--input bits', '1?10?10?\n')).toBe('1,0,1,1\n');
  expect(await decode('--decoder sc', '-1,0,-1,1,NaN,-1,1,?\n')).toBe('1,0,1,1\n');
});
