import { readdirSync } from 'node:fs';
import { test } from 'vitest';
import { ROOT, start, succeed, workspace } from '../support/cli.js';
import { env, installAndUse } from './support.js';

test('the package works when installed from a tarball', { timeout: 600_000 }, async () => {
  const project = workspace();
  // It packs the build that is there, which other tests may be using.
  await succeed(start('npm', ['pack', '--ignore-scripts', '--pack-destination', project.folder], { cwd: ROOT, env }));
  await installAndUse(project.path(readdirSync(project.folder)[0]), project);
});
