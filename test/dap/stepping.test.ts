import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Editor } from '../support/editor.ts';
import { eventually, lineOf, program, source } from '../support/programs.ts';

test('step in, over and out', async () => {
  const editor = await Editor.stoppedAt('steps.c', 'call');
  expect((await editor.move('stepIn')).reason).toBe('step');
  editor.expectAt('steps.c', 'add-body');
  expect(await editor.locals()).toMatchObject({ left: '2', right: '3' });
  await editor.move('next');
  editor.expectAt('steps.c', 'add-return');
  expect(await editor.valueOf('sum')).toBe('5');
  await editor.move('stepOut');
  editor.expectAt('steps.c', 'call');
  await editor.move('next');
  editor.expectAt('steps.c', 'after-call');
  expect(await editor.locals()).toEqual({ total: '5' });
  expect(editor.events('continued')).toEqual([]);
  expect(editor.output()).toBe('');
});

test('a step over a call stops at a breakpoint inside it', async () => {
  const editor = await Editor.stoppedAt('steps.c', ['call', 'add-return']);
  expect((await editor.move('next')).reason).toBe('breakpoint');
  editor.expectAt('steps.c', 'add-return');
  expect(await editor.finish()).toBe(7);
});

test('steps keep to their own call of a recursive function', async () => {
  const editor = await Editor.stoppedAt('steps.c', { marker: 'recurse', condition: 'depth == 5' });
  await editor.move('next');
  editor.expectAt('steps.c', 'ascend');
  expect(await editor.locals()).toEqual({ depth: '5', below: '4' });
  await editor.move('stepOut');
  expect(await editor.valueOf('depth')).toBe('6');
});

test('a step out from before a recursive call passes the deeper returns', async () => {
  const editor = await Editor.stoppedAt('steps.c', { marker: 'recurse', condition: 'depth == 5' });
  await editor.move('stepOut');
  expect(await editor.valueOf('depth')).toBe('6');
});

test('an inlined function can be stepped into, out of and over', async () => {
  const editor = await Editor.stoppedAt('steps.c', 'inline');
  await editor.move('stepIn');
  editor.expectAt('steps.c', 'square-body');
  await editor.move('stepOut');
  editor.expectAt('steps.c', 'inline');

  const over = await Editor.stoppedAt('steps.c', 'inline');
  await over.move('next');
  over.expectAt('steps.c', 'print');
});

test('a step in passes through the C library', async () => {
  const editor = await Editor.stoppedAt('steps.c', 'print');
  await editor.move('stepIn');
  editor.expectAt('steps.c', 'descend');
});

test('a step past the end of main lets the program finish', async () => {
  const editor = await Editor.stoppedAt('steps.c', 'return');
  await editor.request('next', { threadId: editor.stop.threadId });
  await editor.ended();
  expect(editor.events('exited')).toEqual([{ exitCode: 7 }]);
  expect(editor.events('stopped')).toHaveLength(1);
});

test("a pause shows the user's thread, and a step from there returns to source", async () => {
  const editor = await Editor.open('launch', { program: program('spin.exe') });
  await eventually(() => editor.output()).toContain('spinning');
  expect((await editor.pause()).reason).toBe('pause');
  expect(editor.frames.map(({ name }) => name)).toContain('spin!main');
  const { threads } = await editor.request('threads');
  expect(threads.map(({ name }) => name)).toEqual(['main loop', 'idle worker']);
  expect(editor.stop.threadId).toBe(threads[0].id);

  await editor.move('next');
  expect(editor.top.source.name).toBe('spin.c');

  await editor.request('continue', { threadId: threads[0].id });
  expect((await editor.pause(threads[1].id)).threadId).toBe(threads[1].id);
  const idle = editor.frames.find(({ name }) => name === 'spin!idle');
  expect(await editor.locals(idle)).toMatchObject({ secret: '99' });
});

test('each of many pauses stops once, however soon it follows the continue', async () => {
  const editor = await Editor.stoppedAt('spin.c', 'awake');
  const { threadId } = editor.stop;
  for (let round = 0; round < 20; round++) {
    await Promise.all([editor.request('continue', { threadId }), editor.request('pause', { threadId })]);
    expect(await editor.stopped()).toMatchObject({ reason: 'pause', threadId });
  }
  await editor.request('pause', { threadId });
  await editor.setBreakpoints('spin.c', 'tick');
  expect((await editor.move('continue')).reason).toBe('breakpoint');
  expect(editor.events('stopped')).toHaveLength(22);
});

test('a deep stack comes in pages', async () => {
  const editor = await Editor.stoppedAt('steps.c', 'bottom');
  const { threadId } = editor.stop;
  const first = await editor.request('stackTrace', { threadId, startFrame: 0, levels: 1 });
  expect(first.stackFrames).toHaveLength(1);
  expect(first.totalFrames).toBeGreaterThan(1);

  const middle = await editor.request('stackTrace', { threadId, startFrame: 200, levels: 5 });
  expect(await editor.valueOf('depth', middle.stackFrames[2])).toBe('202');
  const all = await editor.request('stackTrace', { threadId });
  expect(all.totalFrames).toBe(all.stackFrames.length);
  expect(all.stackFrames.findIndex(({ name }) => name === 'steps!main')).toBe(301);
  expect(all.stackFrames[202].id).toBe(middle.stackFrames[2].id);
  expect((await editor.request('stackTrace', { threadId, startFrame: 5000, levels: 5 })).stackFrames).toEqual([]);
});

test("a step in passes through a library to the user's callback, and a step out comes back", async () => {
  const editor = await Editor.stoppedAt('calls.cpp', 'sort');
  await editor.move('stepIn');
  editor.expectAt('calls.cpp', 'compare');
  await editor.move('stepOut');
  expect(editor.top.name).toBe('calls!main');
  await editor.setBreakpoints('calls.cpp', []);
  expect(await editor.finish()).toBe(9);
});

test("a step in through a library is not stopped by another thread that enters the user's code", async () => {
  const editor = await Editor.stoppedAt('spin.c', 'idle');
  const { threadId } = editor.stop;
  await editor.setBreakpoints('spin.c', []);
  expect(await editor.move('stepIn')).toMatchObject({ reason: 'step', threadId });
  expect(editor.top.name).toBe('spin!idle');
});

test('with justMyCode off, a step in enters code that has no source', async () => {
  const editor = await Editor.stoppedAt('calls.cpp', 'sort', { justMyCode: false });
  await editor.move('stepIn');
  expect(editor.top.name).toMatch(/^msvcrt!qsort/);
});

test('a step goes into the call that was chosen, and a step out shows what it returned', async () => {
  const editor = await Editor.stoppedAt('calls.cpp', 'nested');
  const { targets } = await editor.request('stepInTargets', { frameId: editor.top.id });
  expect(targets.map(({ label }) => label)).toEqual(['scale', 'larger<int>', 'scale']);
  await editor.move('stepIn', { targetId: targets[2].id });
  editor.expectAt('calls.cpp', 'scale-double');
  await editor.move('stepOut');
  expect(await editor.locals()).toMatchObject({ 'scale returned': '3' });
  expect(await editor.refusal('stepIn', { threadId: editor.stop.threadId, targetId: targets[0].id })).toMatch(
    /not offered at this stop/,
  );
});

test('a jump moves to a line of the same function only', async () => {
  const editor = await Editor.stoppedAt('steps.c', 'call');
  const targetsAt = async (marker) =>
    (await editor.request('gotoTargets', { source: { path: source('steps.c') }, line: lineOf('steps.c', marker) }))
      .targets;
  expect(await targetsAt('add-body')).toEqual([]);
  const [{ id }] = await targetsAt('print');
  expect((await editor.move('goto', { targetId: id })).reason).toBe('goto');
  editor.expectAt('steps.c', 'print');
  await editor.finish();
  expect(editor.output()).toContain('total 0');
});

test('a restart runs the program afresh, with its breakpoints', async () => {
  const editor = await Editor.stoppedAt('steps.c', 'loop');
  await editor.move('continue');
  expect(await editor.valueOf('round')).toBe('1');
  const { variablesReference } = await editor.scope();
  await editor.request('restart');
  await editor.stopped();
  expect(await editor.locals()).toMatchObject({ round: '0' });
  expect(await editor.refusal('variables', { variablesReference })).toMatch(/earlier stop/);
  expect(await editor.valueOf('round')).toBe('0');
  expect(editor.events('terminated')).toEqual([]);
});

test('a pause that races with a breakpoint or a step neither ends the program nor shows an exception', async () => {
  const editor = await Editor.stoppedAt('spin.c', 'tick');
  for (let round = 0; round < 150; round++) {
    const { threadId } = editor.stop;
    await editor.request(['continue', 'stepIn', 'continue', 'next'][round % 4], { threadId });
    await sleep((round * 7) % 25);
    await editor.request('pause', { threadId });
    expect((await editor.stopped()).reason).toMatch(/^(pause|step|breakpoint)$/);
  }
});
