import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, ROOT, start, succeed, workspace } from '../support/cli.js';

const pages = ['README.md', 'CHANGELOG.md', ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []))];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(\w*)\n([^]*?)^```/gm)].map(([, language, code]) => ({ language, code }));
const isExample = ({ language }) => language === 'sh' || language === 'js';

test.each(pages.filter((page) => blocksOf(page).some(isExample)))('the examples of %s run', async (page) => {
  const { folder, path, write } = workspace();
  mkdirSync(path('node_modules/.bin'), { recursive: true });
  symlinkSync(ROOT, path('node_modules/w2scan'));
  symlinkSync(CLI, path('node_modules/.bin/w2scan'));
  const options = { cwd: folder, env: { ...process.env, PATH: path('node_modules/.bin') + delimiter + process.env.PATH } };
  const blocks = blocksOf(page);
  for (const [index, block] of blocks.entries()) {
    if (!isExample(block)) continue;
    write('example.mjs', block.code);
    const { stdout } = await succeed(
      block.language === 'js'
        ? start(process.execPath, ['example.mjs'], options)
        : start('bash', ['-euo', 'pipefail', '-c', block.code], options),
    );
    if (blocks[index + 1]?.language === 'text') expect(stdout).toBe(blocks[index + 1].code);
  }
});

test('commands that are too long to run use flags that exist', async () => {
  const { run } = workspace();
  const calls = pages
    .flatMap(blocksOf)
    .filter(({ language }) => language === 'console')
    .flatMap(({ code }) => [...code.replaceAll('\\\n', '').matchAll(/w2scan (\w+)([^&\n]*)/g)]);
  expect(calls.length).toBeGreaterThan(5);
  for (const command of new Set(calls.map(([, name]) => name))) {
    const used = calls.flatMap(([, name, rest]) => (name === command && rest.match(/--[\w-]+/g)) || []);
    expect((await run([command, '--help-all'])).stdout.match(/--[\w-]+/g)).toEqual(expect.arrayContaining(used));
  }
});

test.each(pages)('the links and source paths of %s lead somewhere', (page) => {
  const anchorsOf = (target) =>
    [...textOf(target).matchAll(/^#+ (.*)/gm)].map(([, title]) => title.toLowerCase().replace(/[^\w -]/g, '').replaceAll(' ', '-'));
  const links = [...textOf(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)];
  const broken = links.filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  const paths = [...textOf(page).matchAll(/`((?:src|shaders|assembly|test)\/[\w./-]*)`/g)];
  const missing = paths.filter(([, file]) => !existsSync(join(ROOT, file)));
  expect([...broken, ...missing].map(([text]) => text)).toEqual([]);
});
