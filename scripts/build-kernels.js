// Hands the source's shared numbers to WGSL and AssemblyScript, and compiles the CPU's kernels once for each arithmetic.
// It writes their imports and their lists of arguments as it goes, and moves no line: errors point into assembly/.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { runnerImport } from 'vite';
import { surveyKernels } from './check-kernels.js';

const GENERATED = 'build/assembly';
/** Modules of loops that the host calls by itself, each from one file. */
const HOST_MODULES = ['screen', 'text'];
// The two warnings are for vectors as arguments between modules, and casts that only matter to 64-bit WebAssembly.
const FLAGS = '--enable simd -O3 --runtime stub --disableWarning 112 --disableWarning 201';

const read = (path) => readFileSync(path, 'utf8');
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => name.replaceAll('\\', '/').slice(0, -'.ts'.length))
    .sort();

/** A group's numbers take its name before their own: `STEP: { rateOne }` gives STEP_RATE_ONE. */
const named = (numbers, prefix = '') =>
  Object.entries(numbers).flatMap(([key, value]) => {
    const name = prefix + key.replace(/(?<=[a-z])[A-Z]/g, '_$&').toUpperCase();
    return value.constructor === Object ? named(value, `${name}_`) : [[name, value]];
  });

/** Every source file's `KERNEL_CONSTANTS`, as [name, type, value]. */
async function sharedNumbers() {
  const homes = filesIn('src').filter((file) => read(`src/${file}.ts`).includes('export const KERNEL_CONSTANTS'));
  const lines = homes.map((file, i) => `export { KERNEL_CONSTANTS as home${i} } from '../src/${file}.ts';\n`);
  writeFileSync('build/homes.js', lines.join(''));
  const { module } = await runnerImport(resolve('build/homes.js'), { configFile: false, logLevel: 'error' });
  const constants = homes.flatMap((_, i) =>
    Object.entries(module[`home${i}`]).flatMap(([type, values]) =>
      named(values).map(([name, value]) => [name, type, value]),
    ),
  );
  const twice = constants.find(([name], i) => constants.findIndex(([other]) => other === name) < i);
  if (twice) throw new Error(`two files of src/ share a number named ${twice[0]}`);
  return constants;
}

const literal = (type, value) => (type === 'f32' ? value.toExponential() : String(value));

/** Floats stay abstract, as WGSL's own literals are. */
function inWgsl([name, type, value]) {
  if (!Array.isArray(value)) return `const ${name} = ${literal(type, value)}${type === 'u32' ? 'u' : ''};\n`;
  return `const ${name} = array<${type}, ${value.length}>(${value.map((item) => literal(type, item)).join(', ')});\n`;
}

/** An array becomes the address of a table. */
function inAssemblyScript([name, type, value]) {
  if (!Array.isArray(value)) return `export const ${name}: ${type} = ${literal(type, value)};\n`;
  return `export const ${name} = memory.data<${type}>([${value.map((item) => literal(type, item)).join(', ')}], 16);\n`;
}

const namesOf = (uses) => [...new Set(uses.map(({ name }) => name))];
const argumentsOf = (uses, types) => namesOf(uses).map((name) => `params_${name}: ${types.get(name)}`);

/** A file as the compiler gets it. In a kernel's own function `params` are arguments, which stay in registers. */
function linked(file, kernels, given, arithmetic) {
  const used = new Set([...file.declarations.values()].flatMap(({ uses }) => uses));
  const imports = [...used].flatMap((name) => {
    const path = file.homeOf(name)?.path ?? (given.includes(name) ? `${GENERATED}/given.ts` : file.path);
    const from = posix.relative(posix.dirname(file.path), path.replace('/exact.ts', `/${arithmetic}.ts`));
    return path === file.path ? [] : `import { ${name} } from './${from.replace(/\.ts$/, '')}'; `;
  });
  const text = read(file.path).replace(/^export function (\w+)\(\)(: void \{$.*?^\})/gms, (whole, name, body) => {
    if (!kernels.has(name)) return whole;
    const { uses, types } = kernels.get(name);
    const own = argumentsOf(
      uses.filter(({ isOwn }) => isOwn),
      types,
    );
    return `export function ${name}(${own.join(', ')})${body.replaceAll('params.', 'params_')}`;
  });
  return imports.join('') + text;
}

/** What the host calls. It keeps in `params` what the kernel's helpers read from there. */
function entryPoint([name, { file, uses, types }]) {
  const kept = namesOf(uses.filter(({ isOwn }) => !isOwn)).map((name) => `params.${name} = params_${name};`);
  const passed = namesOf(uses.filter(({ isOwn }) => isOwn)).map((name) => `params_${name}`);
  return `import { ${name} as ${name}Body } from '../../${file.path.replace(/\.ts$/, '')}';
export function ${name}(${argumentsOf(uses, types).join(', ')}): void { ${kept.join(' ')} ${name}Body(${passed.join(', ')}); }\n`;
}

const variable = ([name, type]) => `export let ${name}: ${type} = 0;\n`;

/** Compiling takes seconds, so a module is kept until one of its sources changes. */
async function compile(name, sources, entry = `${GENERATED}/index.ts`) {
  const digest = createHash('sha256')
    .update(FLAGS + read('package-lock.json') + [...sources.values()].join())
    .digest('hex');
  const [file, stamp] = [`build/${name}.wasm`, `build/${name}.sha256`];
  if (!existsSync(stamp) || read(stamp) !== digest) {
    const { default: asc } = await import('assemblyscript/asc');
    const readFile = (path) => sources.get(path.replaceAll('\\', '/')) ?? null;
    const { error, stderr } = await asc.main([entry, '-o', file, ...FLAGS.split(' ')], { readFile });
    process.stderr.write(stderr.toString());
    if (error) throw error;
    writeFileSync(stamp, digest);
  }
  return readFileSync(file).toString('base64');
}

export function embed(name, value) {
  writeFileSync(`build/${name}.js`, `export default ${JSON.stringify(value)};\n`);
}

export async function buildKernels() {
  mkdirSync(GENERATED, { recursive: true });
  for (const name of HOST_MODULES) {
    const path = `assembly/${name}.ts`;
    embed(name, await compile(name, new Map([[path, read(path)]]), path));
  }
  const constants = await sharedNumbers();
  embed('constants', Object.fromEntries(constants.map((constant) => [constant[0], inWgsl(constant)])));
  // The source imports these two, and is first read to learn the stages from which they are made.
  for (const name of ['kernels', 'worker']) if (!existsSync(`build/${name}.js`)) embed(name, null);
  const { faults, files, kernels, shape } = await surveyKernels();
  if (faults.length > 0) throw new Error(`kernels differ from their stages:\n  ${faults.join('\n  ')}`);

  // Two types for one name stay two lines, which the compiler refuses.
  const kept = [...kernels.values()].flatMap(({ uses, types }) =>
    uses.flatMap(({ name, isOwn }) => (isOwn ? [] : variable([name, types.get(name)]))),
  );
  const generated = {
    given: [
      ...constants.map(inAssemblyScript),
      ...[...shape].map(variable),
      'export namespace params {\n',
      ...new Set(kept),
      '}\n',
    ],
    index: [
      `export * from '../../assembly/common/support';\nimport { params } from './given';\n`,
      `export { ${[...shape.keys()].join(', ')} } from './given';\n`,
      ...[...kernels].map(entryPoint),
    ],
  };
  const sources = new Map(
    Object.entries(generated).map(([name, lines]) => [`${GENERATED}/${name}.ts`, lines.join('')]),
  );
  for (const [path, text] of sources) writeFileSync(path, text);
  const given = [...constants.map(([name]) => name), ...shape.keys(), 'params'];
  const modules = {};
  for (const arithmetic of filesIn('assembly/arithmetic')) {
    for (const file of files) sources.set(file.path, linked(file, kernels, given, arithmetic));
    modules[arithmetic] = await compile(arithmetic, sources);
  }
  const signatures = Object.fromEntries([...kernels].map(([name, { uses }]) => [name, namesOf(uses)]));
  embed('kernels', { modules, signatures });
}
