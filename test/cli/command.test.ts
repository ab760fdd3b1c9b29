import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { generatedFiles } from '../../tools/generate.ts';
import { ringside } from '../support/command.ts';
import { temporaryFolder } from '../support/programs.ts';

test.each([[['nonsense']], [['dap', '--port', 'many']], [['setup', '--unknown']], [[]]])(
  'wrong usage %j exits with 2, and says so on stderr',
  async (args) => {
    expect(await ringside(args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(/error|Usage/) });
  },
);

test('doctor ends with a real session', async () => {
  const { status, stdout } = await ringside(['doctor', '--json']);
  const report = JSON.parse(stdout);
  expect([status, report.checks.at(-1)]).toEqual([
    0,
    { name: 'session', ok: true, detail: expect.stringContaining('stopped it at node') },
  ]);
  for (const file of [
    path.join(report.engineDir, 'dbgeng.dll'),
    report.wine,
    path.join(report.winePrefix, 'system.reg'),
  ])
    expect(statSync(file).isFile()).toBe(true);
});

test.skipIf(process.platform === 'win32')("doctor asks for the preloader when Debian's Wine lacks it", async () => {
  const folder = path.join(temporaryFolder(), 'usr/lib/wine');
  mkdirSync(folder, { recursive: true });
  const env = { RINGSIDE_WINE: path.join(folder, 'wine64') };
  writeFileSync(env.RINGSIDE_WINE, '');
  const diagnosis = async () => (await ringside(['doctor', '--quick'], { env })).stdout;
  expect(await diagnosis()).toMatch(/^ok +wine: .*apt-get install wine64-preloader/m);
  writeFileSync(path.join(folder, 'wine64-preloader'), '');
  expect(await diagnosis()).not.toContain('preloader');
});

test('with no engine, doctor says how to get one, and setup fetches nothing without consent', async () => {
  const env = { RINGSIDE_CACHE: temporaryFolder() };
  expect(await ringside(['doctor'], { env })).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/FAILED +engine: .*"ringside setup"/),
  });
  expect(await ringside(['setup'], { env })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/licence: https:.*--accept-license/s),
  });
  for (const from of [__filename, temporaryFolder(), path.join(env.RINGSIDE_CACHE, 'missing.nupkg')])
    expect(await ringside(['setup', '--from', from], { env })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(from),
    });
});

test('the manifest and the reference are what the schema generates', () => {
  for (const [file, contents] of Object.entries(generatedFiles()))
    expect(readFileSync(file, 'utf8'), `Run "npm run generate".`).toBe(contents);
});
