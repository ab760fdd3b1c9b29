import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { cachePath } from '../../adapter/runtime/cache.ts';
import { Host } from '../../adapter/runtime/host.ts';
import { prepareRuntime } from '../../adapter/runtime/setup.ts';
import { spawnAdapter } from '../../tools/dap-client.ts';
import { Editor } from '../support/editor.ts';
import {
  eventually,
  heartbeat,
  isAlive,
  processesWith,
  program,
  startOutside,
  temporaryFolder,
} from '../support/programs.ts';

/** Each brings a launched program to a moment at which something is then killed. */
const MOMENTS = {
  async held() {},
  async running(editor, life) {
    await editor.request('configurationDone');
    await life.processId();
  },
  async stepping(editor) {
    await editor.setBreakpoints('spin.c', 'nap');
    await editor.request('configurationDone');
    await editor.stopped();
    await editor.request('next', { threadId: editor.stop.threadId });
  },
};

async function launched(moment) {
  const life = heartbeat();
  const editor = await Editor.start();
  await editor.request('launch', { program: program('spin.exe'), args: [life.argument] });
  await MOMENTS[moment](editor, life);
  return { editor, targets: () => processesWith(life.argument) };
}

const scratchOf = (editor) =>
  readdirSync(cachePath('sessions')).filter((name) => processesWith(name).includes(String(editor.hostProcessId)));

test.each(Object.keys(MOMENTS))('a program that is killed while %s ends the session', async (moment) => {
  const { editor, targets } = await launched(moment);
  process.kill(Number(targets()[0]), 'SIGKILL');
  await editor.client.send('configurationDone');
  // If the step ended first, the next move finds out.
  editor.client
    .event('stopped')
    .then(({ threadId }) => editor.client.send('continue', { threadId }))
    .catch(() => {});
  await editor.ended();
  await eventually(() => isAlive(editor.hostProcessId)).toBe(false);
  expect(editor.events('exited').length > 0 || editor.output().includes('The program was killed')).toBe(true);
});

test.each(['continue', 'next', 'stepIn'])('%s finds out that a program with breakpoints was killed', async (move) => {
  const life = heartbeat();
  const editor = await Editor.stoppedAt('spin.c', 'awake', { args: [life.argument] });
  await editor.move('next');
  await editor.type('~*r');
  process.kill(Number(processesWith(life.argument)[0]), 'SIGKILL');
  await eventually(() => processesWith(life.argument)).toEqual([]);
  await editor.request(move, { threadId: editor.stop.threadId });
  await editor.ended();
  expect(editor.events('exited').length > 0 || editor.output().includes('The program was killed')).toBe(true);
});

test.each([
  ['continue', 'child', '0'],
  ['next', 'child', '0'],
  ['continue', 'parent', '2'],
])('%s lets the others go on after a %s is killed at a stop', async (move, victim, nextToStop) => {
  const folder = temporaryFolder();
  const file = path.join(folder, `${path.basename(folder)}.exe`);
  cpSync(program('family.exe'), file);
  const family = () => processesWith(path.basename(file));
  const editor = await Editor.stoppedAt('family.c', ['born', 'done'], { program: file, childProcesses: true });
  const [parent] = family();
  await editor.move('continue');
  await editor.move('next');
  expect(await editor.valueOf('generation')).toBe('1');
  process.kill(Number(victim === 'parent' ? parent : family().find((id) => id !== parent)), 'SIGKILL');
  await eventually(family).toHaveLength(1);
  expect((await editor.move(move)).reason).toBe('breakpoint');
  expect(await editor.valueOf('generation')).toBe(nextToStop);
  expect((await editor.request('threads')).threads).toHaveLength(victim === 'parent' ? 2 : 1);
});

test.each(Object.keys(MOMENTS))(
  'a host that is killed while its program is %s leaves a reason, and nothing else',
  async (moment) => {
    const { editor, targets } = await launched(moment);
    const scratch = scratchOf(editor);
    process.kill(editor.hostProcessId, 'SIGKILL');
    await editor.ended();
    expect(editor.output()).toContain("The debugger's host was killed (SIGKILL)");
    await eventually(targets).toEqual([]);
    expect(scratch).toHaveLength(1);
    expect(readdirSync(cachePath('sessions'))).not.toContain(scratch[0]);
  },
);

test.each(Object.keys(MOMENTS))('an adapter that is killed while its program is %s leaves nothing', async (moment) => {
  const { editor, targets } = await launched(moment);
  const [scratch] = scratchOf(editor);
  editor.adapter.kill('SIGKILL');
  await eventually(() => [...targets(), ...processesWith(scratch)]).toEqual([]);
  expect(readdirSync(cachePath('sessions'))).not.toContain(scratch);
});

test('an editor that goes before it has said anything leaves no host', async () => {
  const adapter = spawnAdapter();
  const children = () => readFileSync(`/proc/${adapter.pid}/task/${adapter.pid}/children`, 'utf8').split(' ');
  const hosts = () => processesWith('host.js').filter((id) => children().includes(id));
  await eventually(hosts).toHaveLength(1);
  const [host] = hosts();
  adapter.stdin.end();
  expect(await once(adapter, 'exit')).toEqual([0, null]);
  expect(isAlive(host)).toBe(false);
});

test("a process that was killed while it imported Wine's certificates holds up no later session", async () => {
  const importer = startOutside(program('importer.exe'), [], { stdio: ['ignore', 'pipe', 'ignore'] });
  await once(importer.stdout, 'data');
  const editor = await Editor.stoppedAt('steps.c', 'first');
  editor.expectAt('steps.c', 'first');
});

test('a host that freezes as it starts is ended with a reason, and one that has started is left alone', async () => {
  const runtime = await prepareRuntime(undefined, () => {});
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const frozen = await Host.start(runtime);
  process.kill(frozen.processId, 'SIGSTOP');
  const healthy = await Host.start(runtime);
  onTestFinished(() => healthy.close({ patience: 0 }));
  await healthy.call('processes', null);

  const answer = frozen.call('processes', null);
  vi.advanceTimersByTime(60_000);
  await expect(answer).rejects.toThrow("The debugger's host did not start within 60 s");
  expect(isAlive(frozen.processId)).toBe(false);
  expect(await healthy.call('processes', null)).not.toEqual([]);
});

test('four sessions at once each keep to their own program', async () => {
  const markers = ['first', 'call', 'loop', 'print'];
  const editors = await Promise.all(markers.map((marker) => Editor.stoppedAt('steps.c', marker)));
  for (const [index, editor] of editors.entries()) {
    editor.expectAt('steps.c', markers[index]);
    await editor.setBreakpoints('steps.c', []);
  }
  expect(await Promise.all(editors.map((editor) => editor.finish()))).toEqual([7, 7, 7, 7]);
});
