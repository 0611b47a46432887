// Long statistical checks of the built package against figures from outside it. Each file in verify/ is a suite.
// Usage: npm run verify -- [SUITE…] [--backend cpu|gpu|card] [--runtime dawn|chrome] [--layout NAME]
//   [--estimate-on host|gpu] [--shared PATH]
import { readdirSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { describeBackend, openBackend } from '../dist/node/index.js';

const SUITES = readdirSync(new URL('verify/', import.meta.url)).map((file) => file.replace(/\.js$/, ''));
const FLAGS = ['backend', 'runtime', 'layout', 'estimate-on', 'shared'];
const options = Object.fromEntries(FLAGS.map((flag) => [flag, { type: 'string' }]));
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const names = positionals.length > 0 ? positionals : ['paper', 'aff3ct', 'generator'];
const unknown = names.find((name) => !SUITES.includes(name));
if (unknown) throw new Error(`there is no check "${unknown}": use ${SUITES.join(', ')}`);

const engine = {
  runtime: values.runtime,
  layout: values.layout,
  estimateOn: values['estimate-on'],
  boundsChecks: false,
};

for (const kind of values.backend ? [values.backend] : ['cpu', 'gpu']) {
  const backend = await openBackend({ ...engine, backend: kind });
  console.log(describeBackend(backend.info));
  try {
    for (const name of names) {
      const { default: suite } = await import(`./verify/${name}.js`);
      await suite(backend, { shared: values.shared, engine });
    }
  } finally {
    await backend.close();
  }
}
