// Prints each kernel's registers, spills and occupancy from RADV, Mesa's compiler for AMD cards. It needs no card: a shim
// stands in for one, and nothing runs. docs/performance.md says how to unpack Mesa.
// Usage: npm run registers -- MESA_FOLDER ['{"decoder":"w2scan"}' …], with the options of `simulate`.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

// The shim has no RX 7600. It compiles for the RX 7900, which has the same instructions and half as many registers more.
const SHIM_CARD = 'navi31';
/** One SIMD unit of an RX 7600. It hands out registers 16 at a time. */
const SIMD = { registers: 1024, step: 16, workgroupBytes: 2 ** 15, mostWaves: 16 };
const USUAL_RUNS = [
  { decoder: 'sc' },
  { decoder: 'w2scan', estimateOn: 'gpu' },
  { decoder: 'w2scan' },
  { decoder: 'hmm-scl', crc: 'crc11' },
];
const FIGURES = ['VGPRs', 'Spilled VGPRs', 'Scratch size', 'LDS size', 'Instructions'];
const HEADER = ['kernel', 'form', 'registers', 'spilled', 'scratch, B', 'workgroup, B', 'instructions', 'waves'];

/** In the child: compiles each run's kernels one at a time, and names each before the driver prints its figures. */
async function compileKernels(runs) {
  const { create } = await import('webgpu');
  const { simulate } = await import('../dist/node/index.js');
  const gpu = create([]);
  const device = await (await gpu.requestAdapter()).requestDevice();
  const sources = new Map();
  const [createModule, createPipeline] = ['createShaderModule', 'createComputePipeline'].map((name) =>
    device[name].bind(device),
  );
  device.createShaderModule = (descriptor) => {
    const module = createModule(descriptor);
    sources.set(module, descriptor.code);
    return module;
  };
  device.createComputePipelineAsync = async (descriptor) => {
    const source = sources.get(descriptor.compute.module);
    const [, size] = /const WORKGROUP_SIZE = (\d+)/.exec(source);
    writeSync(2, `\nKERNEL ${descriptor.label} ${/var<private> member/.test(source) ? 'team' : 'lane'} ${size}\n`);
    return createPipeline(descriptor);
  };
  const compiled = new Error('compiled');
  device.createBuffer = () => {
    throw compiled;
  };
  for (const run of runs) {
    await simulate({ device, variance: 0.5, frames: 1, ...run }).catch((error) => {
      if (error !== compiled) throw error;
    });
  }
  // The reference keeps Dawn alive to the end, and Dawn would keep the process alive.
  process.exit(gpu ? 0 : 1);
}

function findIn(folder, name) {
  const found = existsSync(folder) && readdirSync(folder, { recursive: true }).find((path) => path.endsWith(name));
  if (!found) throw new Error(`${folder} holds no ${name}: unpack Mesa there, as docs/performance.md describes`);
  return resolve(folder, found);
}

function driverOutput(mesa, runs) {
  const driver = findIn(mesa, 'libvulkan_radeon.so');
  const manifest = JSON.parse(readFileSync(findIn(mesa, 'radeon_icd.json'), 'utf8'));
  const folder = mkdtempSync(join(tmpdir(), 'w2scan-'));
  const icd = join(folder, 'icd.json');
  writeFileSync(icd, JSON.stringify({ ...manifest, ICD: { ...manifest.ICD, library_path: driver } }));
  const env = {
    ...process.env,
    VK_ICD_FILENAMES: icd,
    LD_LIBRARY_PATH: resolve(driver, '..'),
    LD_PRELOAD: findIn(mesa, 'libamdgpu_noop_drm_shim.so'),
    AMDGPU_GPU_ID: SHIM_CARD,
    RADV_DEBUG: 'shaderstats',
    MESA_SHADER_CACHE_DISABLE: 'true',
  };
  const child = [fileURLToPath(import.meta.url), '--compile', JSON.stringify(runs)];
  const { status, stderr } = spawnSync(process.execPath, child, { env, encoding: 'utf8', maxBuffer: 2 ** 28 });
  rmSync(folder, { recursive: true });
  if (status !== 0) throw new Error(`the kernels did not compile:\n${stderr.slice(-2000)}`);
  return stderr;
}

/** Waves of 32 lanes. */
function wavesOf(registers, workgroupBytes, workgroupSize) {
  const byRegisters = SIMD.registers / (SIMD.step * Math.ceil(registers / SIMD.step));
  const byMemory = (SIMD.workgroupBytes / workgroupBytes) * Math.ceil(workgroupSize / 32);
  return Math.floor(Math.min(SIMD.mostWaves, byRegisters, byMemory));
}

function printTable(output) {
  const rows = output.split(/^KERNEL /m).flatMap((part, i) => {
    const figures = FIGURES.map((name) => new RegExp(`^${name}: (\\d+)`, 'm').exec(part)?.[1]);
    // The driver says nothing of a shader that it has compiled before.
    if (i === 0 || !figures[0]) return [];
    const [name, form, size] = part.split(/\s/, 3);
    return [[name, form, ...figures, wavesOf(figures[0], figures[3], size)].join('\t')];
  });
  if (rows.length === 0) throw new Error('the driver printed no figures: use Mesa 25 or later');
  const table = [HEADER, ...[...new Set(rows)].sort().map((row) => row.split('\t'))];
  const widths = HEADER.map((_, column) => Math.max(...table.map((row) => row[column].length)));
  console.log(`RADV for RDNA 3. Waves are those that fit in a SIMD unit of an RX 7600, of ${SIMD.mostWaves}.`);
  for (const row of table) console.log(row.map((cell, i) => cell[i < 2 ? 'padEnd' : 'padStart'](widths[i])).join('  '));
}

const [first, ...rest] = process.argv.slice(2);
if (first === '--compile') await compileKernels(JSON.parse(rest[0]));
else if (!first) throw new Error('name the folder that Mesa is unpacked in: npm run registers -- FOLDER');
else printTable(driverOutput(first, rest.length > 0 ? rest.map((run) => JSON.parse(run)) : USUAL_RUNS));
