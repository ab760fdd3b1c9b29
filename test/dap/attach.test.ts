import { cpSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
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

/** A copy of spin.exe under a name that no other test's process has. */
function uniqueSpinner() {
  const folder = temporaryFolder();
  const file = path.join(folder, `${path.basename(folder)}.exe`);
  cpSync(program('spin.exe'), file);
  return file;
}

async function spinning(file = program('spin.exe')) {
  const life = heartbeat();
  const child = startOutside(file, [life.argument]);
  return { life, child, processId: await life.processId() };
}

test('attach by id: no stop until a breakpoint, and the process lives on after Stop', async () => {
  const { life, processId } = await spinning();
  const editor = await Editor.open('attach', { processId: String(processId) });
  await life.expectAlive();
  expect(editor.events('stopped')).toEqual([]);

  await editor.setBreakpoints('spin.c', 'tick');
  await editor.stopped();
  editor.expectAt('spin.c', 'tick');
  expect((await editor.request('threads')).threads.map(({ name }) => name)).toEqual(['main loop', 'idle worker']);
  await editor.request('disconnect');
  await life.expectAlive();
});

test('attach by name, in any case and with no .exe, stopping on entry', async () => {
  const file = uniqueSpinner();
  const { life } = await spinning(file);
  const editor = await Editor.open('attach', { processName: path.parse(file).name.toUpperCase(), stopOnEntry: true });
  expect((await editor.stopped()).reason).toBe('entry');
  expect(editor.frames.some(({ name }) => name.endsWith('!main'))).toBe(true);

  await editor.setBreakpoints('spin.c', { marker: 'tick', condition: 'ticks < 0' });
  await editor.request('continue', { threadId: editor.stop.threadId });
  await editor.request('disconnect');
  await life.expectAlive();
});

test.each(['running', 'stopped'])(
  'a process with a data breakpoint lives on after Stop while it is %s',
  async (state) => {
    const { life, processId } = await spinning();
    const editor = await Editor.open('attach', { processId, stopOnEntry: true });
    await editor.stopped();
    const { dataId } = await editor.request('dataBreakpointInfo', { name: 'spin!ticks' });
    const condition = state === 'running' ? 'ticks < 0' : undefined;
    await editor.request('setDataBreakpoints', { breakpoints: [{ dataId, condition }] });
    await editor.request('continue', { threadId: editor.stop.threadId });
    if (state === 'running') await life.expectAlive();
    else expect((await editor.stopped()).reason).toBe('data breakpoint');
    await editor.request('disconnect');
    await life.expectAlive();
  },
);

test('Stop can end an attached process, or leave a launched one', async () => {
  const { child, processId } = await spinning();
  await (await Editor.open('attach', { processId })).request('disconnect', { terminateDebuggee: true });
  await eventually(() => isAlive(child.pid)).toBe(false);

  const life = heartbeat();
  const editor = await Editor.stoppedAt('spin.c', 'tick', { args: [life.argument] });
  await editor.request('disconnect', { terminateDebuggee: false });
  await life.expectAlive();
  await (await Editor.open('attach', { processId: await life.processId() })).request('disconnect', {
    terminateDebuggee: true,
  });
});

test('two processes with one name are listed, and an unknown one is named', async () => {
  const file = uniqueSpinner();
  const ids = (await Promise.all([spinning(file), spinning(file)])).map(({ processId }) => processId);
  const editor = await Editor.start();
  const message = await editor.refusal('attach', { processName: path.basename(file) });
  expect(message).toMatch(/^2 processes are named .*"processId"/);
  for (const id of ids) expect(message).toContain(String(id));
  expect(await editor.refusal('attach', { processName: 'absent.exe' })).toMatch(
    /No process is named "absent.exe".*waitFor/,
  );
  expect(await editor.refusal('attach', { processId: 999_996 })).toMatch(/no process with id 999996/);
});

test.each(['running', 'stopped'])(
  'an attached process survives a host that is killed while it is %s',
  async (state) => {
    const { life, processId } = await spinning();
    const editor = await Editor.open('attach', { processId });
    await life.expectAlive();
    if (state === 'stopped') {
      await editor.setBreakpoints('spin.c', 'sleep');
      await editor.stopped();
    }
    process.kill(editor.hostProcessId, 'SIGKILL');
    await editor.ended();
    await life.expectAlive();
  },
);

test('an attached process loses its breakpoints and lives on when the adapter is killed', async () => {
  const { life, processId } = await spinning();
  const editor = await Editor.open('attach', { processId });
  await editor.setBreakpoints('spin.c', { marker: 'tick', condition: 'ticks < 0' });
  editor.adapter.kill('SIGKILL');
  await eventually(() => isAlive(editor.hostProcessId)).toBe(false);
  await life.expectAlive();
});

test.each([
  ['Stop', (editor) => editor.request('disconnect')],
  ['a killed adapter', (editor) => editor.adapter.kill('SIGKILL')],
  ['a closed editor', (editor) => editor.adapter.stdin.end()],
  ['a killed host', (editor) => process.kill(editor.hostProcessId, 'SIGKILL')],
])('%s leaves no host and no launched program', async (_, end) => {
  const life = heartbeat();
  const editor = await Editor.open('launch', { program: program('spin.exe'), args: [life.argument] });
  await life.expectAlive();
  expect(processesWith(life.argument)).toHaveLength(1);
  await end(editor);
  await eventually(() => [isAlive(editor.hostProcessId), processesWith(life.argument)]).toEqual([false, []]);
});

test('a killed host ends the session with a reason, and answers what was asked of it', async () => {
  const editor = await Editor.stoppedAt('steps.c', 'call');
  const answer = editor.refusal('evaluate', { expression: '.sleep 0n600000', context: 'repl' });
  await editor.client.event('progressStart');
  process.kill(editor.hostProcessId, 'SIGKILL');
  expect(await answer).toBe("The debugger's host was killed (SIGKILL).");
  await editor.ended();
  expect(editor.output()).toBe("The debugger's host was killed (SIGKILL).\n");
  await editor.request('disconnect');
});

test('an editor that stops reading ends the adapter and its host', async () => {
  const editor = await Editor.stoppedAt('spin.c', 'tick');
  editor.adapter.stdout.destroy();
  editor.client.send('threads').catch(() => {});
  await eventually(() => isAlive(editor.adapter.pid) || isAlive(editor.hostProcessId)).toBe(false);
});
