// Finds Chrome or Chromium for the tests, or installs one: Playwright's build, or failing that Debian's package.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createServer } from 'vite';

const DOWNLOAD_TIMEOUT_MS = 180_000;

// Nothing is built yet, so Vite loads the package's own search from source.
const vite = await createServer({
  configFile: false,
  server: { middlewareMode: true, ws: false, watch: null },
  optimizeDeps: { noDiscovery: true },
});
const { findBrowser } = await vite.ssrLoadModule(fileURLToPath(new URL('../src/node/browser.ts', import.meta.url)));

function run(command, args, options) {
  console.error(`> ${command} ${args.join(' ')}`);
  return spawnSync(command, args, { stdio: 'inherit', ...options }).status === 0;
}

function installFromPlaywright() {
  const cli = join(dirname(createRequire(import.meta.url).resolve('playwright-core/package.json')), 'cli.js');
  return run(process.execPath, [cli, 'install', '--no-shell', 'chromium'], { timeout: DOWNLOAD_TIMEOUT_MS });
}

function installFromDebian() {
  const apt = (...args) => (process.getuid?.() === 0 ? run('apt-get', args) : run('sudo', ['apt-get', ...args]));
  process.env.DEBIAN_FRONTEND = 'noninteractive';
  return process.platform === 'linux' && apt('update') && apt('install', '--yes', 'chromium');
}

// As root on Debian the package is the surer way, because it brings the libraries that the browser needs.
const prefersDebian =
  process.getuid?.() === 0 && spawnSync('grep', ['-qx', 'ID=debian', '/etc/os-release']).status === 0;
const installers = prefersDebian
  ? [installFromDebian, installFromPlaywright]
  : [installFromPlaywright, installFromDebian];
for (const install of installers) {
  if (!(await findBrowser())) install();
}
const found = await findBrowser();
await vite.close();
if (!found) {
  console.error('No browser was found or could be installed: install Chrome or Chromium, or set CHROME_PATH.');
  process.exit(1);
}
