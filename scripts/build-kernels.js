// Hands the source's shared numbers to WGSL and AssemblyScript, and compiles the CPU's kernels once for each arithmetic.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { runnerImport } from 'vite';

const GENERATED = 'build/assembly';
// The two warnings are for vectors as arguments between modules, and casts that only matter to 64-bit WebAssembly.
const FLAGS = '--enable simd -O3 --runtime stub --disableWarning 112 --disableWarning 201';

const read = (path) => readFileSync(path, 'utf8');
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => name.replaceAll('\\', '/').slice(0, -'.ts'.length))
    .sort();

/** Every source file's `KERNEL_CONSTANTS`, as [name, type, value]; and the rule that names a kernel's function. */
async function importFromSource() {
  const homes = filesIn('src').filter((file) => read(`src/${file}.ts`).includes('export const KERNEL_CONSTANTS'));
  const lines = homes.map((file, i) => `export { KERNEL_CONSTANTS as home${i} } from '../src/${file}.ts';\n`);
  writeFileSync('build/homes.js', `${lines.join('')}export * from '../src/engine/plan/kernel-name.ts';\n`);
  const { module } = await runnerImport(resolve('build/homes.js'), { configFile: false, logLevel: 'error' });
  const constants = homes.flatMap((_, i) =>
    Object.entries(module[`home${i}`]).flatMap(([type, values]) =>
      Object.entries(values).map(([name, value]) => [name, type, value]),
    ),
  );
  const twice = constants.find(([name], i) => constants.findIndex(([other]) => other === name) < i);
  if (twice) throw new Error(`two files of src/ share a number named ${twice[0]}`);
  return { constants, functionName: module.functionName };
}

const literal = (type, value) => (type === 'f32' ? value.toExponential() : String(value));

/** Floats stay abstract, as WGSL's own literals are. */
function inWgsl([name, type, value]) {
  if (!Array.isArray(value)) return `const ${name} = ${literal(type, value)}${type === 'u32' ? 'u' : ''};`;
  return `const ${name} = array<${type}, ${value.length}>(${value.map((item) => literal(type, item)).join(', ')});`;
}

/** An array becomes the address of a table. */
function inAssemblyScript([name, type, value]) {
  if (!Array.isArray(value)) return `export const ${name}: ${type} = ${literal(type, value)};\n`;
  return `export const ${name} = memory.data<${type}>([${value.map((item) => literal(type, item)).join(', ')}], 16);\n`;
}

/** A kernel is the function that a file outside common/ and arithmetic/ exports under the file's own name. */
function findKernels(functionName) {
  return filesIn('assembly').flatMap((file) => {
    const match = new RegExp(`export function ${functionName(file)}\\(([^)]*)\\)`).exec(read(`assembly/${file}.ts`));
    if (!match || /^(common|arithmetic)\//.test(file)) return [];
    return [[file, [...match[1].matchAll(/(\w+):/g)].map(([, name]) => name)]];
  });
}

/** Compiling takes seconds, so a module is kept until one of its sources changes. */
async function compile(arithmetic) {
  writeFileSync(`${GENERATED}/arithmetic.ts`, `export * from '../../assembly/arithmetic/${arithmetic}';\n`);
  const hash = createHash('sha256').update(FLAGS + read('package-lock.json'));
  for (const folder of ['assembly', GENERATED])
    for (const file of filesIn(folder)) hash.update(read(`${folder}/${file}.ts`));
  const [file, stamp, digest] = [`build/${arithmetic}.wasm`, `build/${arithmetic}.sha256`, hash.digest('hex')];
  if (!existsSync(stamp) || read(stamp) !== digest) {
    const { default: asc } = await import('assemblyscript/asc');
    // Kernels lie one folder below assembly/, and import the two generated modules by their bare names.
    const readFile = (path) =>
      existsSync(path) ? read(path).replace(/from '(arithmetic|constants)'/g, `from '../../${GENERATED}/$1'`) : null;
    const { error, stderr } = await asc.main([`${GENERATED}/index.ts`, '-o', file, ...FLAGS.split(' ')], { readFile });
    process.stderr.write(stderr.toString());
    if (error) throw error;
    writeFileSync(stamp, digest);
  }
  return readFileSync(file).toString('base64');
}

export async function buildKernels() {
  mkdirSync(GENERATED, { recursive: true });
  const { constants, functionName } = await importFromSource();
  const kernels = findKernels(functionName);
  const exports = kernels.map(([file]) => `export { ${functionName(file)} } from '../../assembly/${file}';\n`);
  writeFileSync(`${GENERATED}/constants.ts`, constants.map(inAssemblyScript).join(''));
  writeFileSync(`${GENERATED}/index.ts`, `export * from '../../assembly/common/support';\n${exports.join('')}`);
  const modules = {};
  for (const file of filesIn('assembly/arithmetic')) modules[basename(file)] = await compile(file);
  return {
    constants: Object.fromEntries(constants.map((constant) => [constant[0], inWgsl(constant)])),
    kernels: { modules, signatures: Object.fromEntries(kernels) },
  };
}
