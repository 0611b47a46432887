// Recorded 5G control channels, through the library, and through the command and its files.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createDecoder, formatFrames, goldSequence, makeCode } from '../../dist/node/index.js';
import { readShared, report, sharedPath } from '../verify-support.js';

const FOLDER = 'data/nr/recorded';
const CLI = fileURLToPath(new URL('../../dist/node/cli.js', import.meta.url));

const pairs = (re, im, scale = 1) => Float32Array.from(re.flatMap((part, i) => [part * scale, im[i] * scale]));
const bytesOf = (array) => new Uint8Array(array.buffer);

/** Each way to save complex values: a file's name, its bytes, and the flags that it needs. */
const FORMS = [
  (name, values) => [`${name}.csv`, formatFrames('csv', values, values.length / 2, true)],
  (name, values) => [`${name}.cf32`, bytesOf(values.map((part) => 3e-5 * part))],
  (name, values) => [
    `${name}.cs16`,
    bytesOf(Int16Array.from(values, (part) => Math.round((name === 'y' ? 900 : 8000) * part))),
  ],
];

/** PDCCH's c_init is the cell ID in a common search space, and has the RNTI above it in a user's own. */
function dciScrambling({ cellId, rnti, scrambling }) {
  const fits = (seed) => goldSequence(seed, scrambling.length).join('') === scrambling;
  return [cellId, (rnti * 2 ** 16 + cellId) % 2 ** 31].find(fits);
}

async function throughLibrary(backend, frame) {
  const isDci = frame.chain === 'dci';
  const sized = isDci ? { nr: 'dci', k: frame.A, e: frame.E } : { nr: 'pbch' };
  const cell = isDci ? {} : { cellId: frame.cellId };
  const decode = async (code, decoder, values, options) =>
    (await createDecoder(await makeCode({ ...sized, ...code }), { backend, decoder, ...cell })).decode(values, options);
  const results = {
    LLRs: await decode({ rnti: frame.rnti }, 'scl', Float32Array.from(frame.llr ?? frame.soft), { input: 'llr' }),
  };
  if (frame.yRe) {
    const symbols = { modulation: 'qpsk', channelGains: pairs(frame.hRe, frame.hIm) };
    const code = isDci ? { scramble: dciScrambling(frame) } : {};
    for (const decoder of ['scl', 'hmm-scl'])
      results[`symbols, ${decoder}`] = await decode(code, decoder, pairs(frame.yRe, frame.yIm, 37), symbols);
  }
  return Object.entries(results).map(([way, { messages, passed, pbch, rnti }]) => {
    const found = pbch?.[0];
    const saysRight = isDci
      ? (rnti?.[0] ?? frame.rnti) === frame.rnti
      : found?.mib.join('') === frame.mib &&
        found.sfn === frame.sfn &&
        found.halfFrame === (frame.halfFrame ?? found.halfFrame);
    return [way, passed[0] === 1 && messages.join('') === frame.payload && saysRight];
  });
}

function throughCommand(backend, frame, index, cwd) {
  const isDci = frame.chain === 'dci';
  const save = ([name, bytes]) => (writeFileSync(join(cwd, name), bytes), name);
  const form = FORMS[index % FORMS.length];
  const files = frame.yRe
    ? `${save(form('y', pairs(frame.yRe, frame.yIm)))} --modulation qpsk --channel-gains ${save(form('h', pairs(frame.hRe, frame.hIm)))}`
    : `${save(['llr.txt', frame.llr.join('\n')])} --input llr`;
  const code = isDci
    ? `dci --k ${frame.A} --e ${frame.E} --scramble ${dciScrambling(frame)}`
    : `pbch --cell-id ${frame.cellId}`;
  const words = `decode ${files} --nr ${code} --backend ${backend.info.kind} --out bits.csv`.split(' ');
  const said = execFileSync(process.execPath, [CLI, ...words], { cwd, encoding: 'utf8', stdio: 'pipe' });
  const expected = isDci ? [`RNTI ${frame.rnti} `] : [`SFN ${frame.sfn},`, `MIB ${frame.mib},`];
  const bits = readFileSync(join(cwd, 'bits.csv'), 'utf8').replace(/\D/g, '');
  return [`the command, ${words[1]}`, bits === frame.payload && expected.every((text) => said.includes(text))];
}

export default async function (backend, { shared }) {
  const frames = readdirSync(sharedPath(shared, FOLDER))
    .filter((name) => name.endsWith('.json'))
    .flatMap((name) => {
      const listed = Object.values(JSON.parse(readShared(shared, `${FOLDER}/${name}`))).find(Array.isArray);
      return listed.map((frame, i) => [`${name}, frame ${i + 1}`, frame]);
    });
  const folder = mkdtempSync(join(tmpdir(), 'w2scan-verify-'));
  try {
    for (const [index, [name, frame]] of frames.entries()) {
      const ways = [...(await throughLibrary(backend, frame)), throughCommand(backend, frame, index, folder)];
      const detail = ways.map(([way, isRight]) => (isRight ? way : `WRONG from ${way}`)).join('; ');
      report(
        ways.every(([, isRight]) => isRight),
        name,
        detail,
      );
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
