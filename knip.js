/** The build reads these tables by name, for the kernels and the reference. Each counts as used. */
const readByBuild = (text) => text.replace(/^export const (KERNEL_CONSTANTS|\w+_SETTINGS)\b/gm, '/** @public */ $&');

export default {
  entry: [
    'src/{index,cli/main,worker,node/dawn-probe,node/page/main}.ts',
    'src/app/main.tsx',
    'scripts/verify/*.js',
    'test/{shared-gpu.suite,gpu/dawn-scenarios}.js',
  ],
  project: ['{src,scripts,test}/**/*.{ts,tsx,js}'],
  compilers: { ts: readByBuild },
  ignoreBinaries: ['slurmd', 'scancel', 'unshare', 'octave-cli'],
};
