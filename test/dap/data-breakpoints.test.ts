import { expect, test } from 'vitest';
import { Editor } from '../support/editor.ts';
import { program } from '../support/programs.ts';

async function watch(editor, ...wanted) {
  const breakpoints = [];
  for (const each of wanted) {
    const { name, bytes, asAddress, variablesReference, ...rest } = typeof each === 'string' ? { name: each } : each;
    const { dataId } = await editor.request('dataBreakpointInfo', {
      name,
      bytes,
      asAddress,
      variablesReference,
      frameId: editor.top.id,
    });
    breakpoints.push({ dataId, ...rest });
  }
  const answer = await editor.request('setDataBreakpoints', { breakpoints });
  expect(answer.breakpoints.filter(({ verified }) => !verified)).toEqual([]);
}

async function expectStop(editor, marker, description) {
  expect(await editor.move('continue')).toMatchObject({ reason: 'data breakpoint', description });
  editor.expectAt('watched.c', marker);
}

test('a write stops with the old and the new value', async () => {
  const editor = await Editor.stoppedAt('watched.c', 'start');
  await watch(editor, 'counter', 'ratio');
  await expectStop(editor, 'second-write', 'counter changed from 1 to 2');
  await expectStop(editor, 'after-counter', 'counter changed from 2 to -3');
  await expectStop(editor, 'read', 'ratio changed from 0.5 to 1.25');
  expect(await editor.finish()).toBe(2 ** 32 - 3);
});

test('a fifth watch, a read and a large range', async () => {
  const editor = await Editor.stoppedAt('watched.c', 'start');
  const { variablesReference } = await editor.evaluate('five');
  const others = ['second', 'third', 'fourth', 'fifth'].map((name) => ({ name, variablesReference }));
  await watch(editor, { name: 'five.first', accessType: 'readWrite' }, ...others, 'buffer');
  await expectStop(editor, 'read', 'five.first was accessed, and is still 0');
  await expectStop(editor, 'after-fifth', 'five.fifth changed from 0 to 5');
  await expectStop(editor, 'after-first', 'five.first changed from 0 to 1');
  await expectStop(editor, 'after-buffer', 'buffer changed at offset 9000 from [00] to [7a]');
  await editor.finish();
  expect(editor.output()).toContain('0\n');
});

test('an unaligned range of addresses, a condition, and steps beside a watched page', async () => {
  const editor = await Editor.stoppedAt('watched.c', 'start');
  const address = `0x${(BigInt((await editor.evaluate('buffer')).memoryReference) + 8999n).toString(16)}`;
  await watch(editor, { name: address, asAddress: true, bytes: 3 }, { name: 'counter', condition: 'counter < 0' });
  expect((await editor.move('next')).reason).toBe('step');
  await expectStop(editor, 'after-counter', 'counter changed from 2 to -3');
  for (const marker of ['read', 'after-read', 'after-fifth']) {
    await editor.move('next');
    editor.expectAt('watched.c', marker);
  }
  await expectStop(editor, 'after-buffer', `${address} changed from 0 to 31232`);
});

test.each(['before', 'after'])('no racing write is lost to a watch set %s the threads start', async (when) => {
  const editor = await Editor.open('launch', { program: program('crowd.exe'), stopOnEntry: true });
  await editor.stopped();
  if (when === 'after') {
    await editor.setBreakpoints('crowd.c', 'visit');
    await editor.move('continue');
    await editor.setBreakpoints('crowd.c', []);
  }
  await watch(editor, 'calls');
  for (let calls = Number(await editor.valueOf('calls')); calls < 200; calls++) {
    expect((await editor.move('continue')).description).toBe(`calls changed from ${calls} to ${calls + 1}`);
  }
  expect(await editor.finish()).toBe(200);
});

test('threads that had reached a watch when it was removed go on unharmed', async () => {
  const editor = await Editor.stoppedAt('crowd.c', 'visit');
  await editor.move('continue');
  await editor.setBreakpoints('crowd.c', []);
  await watch(editor, 'calls');
  for (let count = 0; count < 10; count++) await editor.move('continue');
  await watch(editor);
  expect(await editor.finish()).toBe(200);
});

test('under Wine, a second thread takes a global out of the debug registers, but not a local', async () => {
  const editor = await Editor.open('launch', { program: program('spin.exe'), stopOnEntry: true });
  await editor.stopped();
  const usesRegister = async () => / w 4 /.test(await editor.type('bl'));
  await watch(editor, 'ticks');
  const registersFire = await usesRegister();
  await expect(editor.move('continue')).resolves.toMatchObject({ description: 'ticks changed from 0 to 1' });
  expect(await usesRegister()).toBe(registersFire && process.platform === 'win32');
  await editor.move('stepOut');
  await watch(editor, 'argc');
  expect(await usesRegister()).toBe(registersFire);
});

test('what cannot be watched says why', async () => {
  const editor = await Editor.stoppedAt('watched.c', 'start');
  const info = (name) => editor.request('dataBreakpointInfo', { name, frameId: editor.top.id });
  expect(await info('counter + 1')).toEqual({
    dataId: null,
    description: 'counter + 1 is not in memory, so it cannot be watched.',
  });
  expect(await info('nothing')).toMatchObject({
    dataId: null,
    description: expect.stringContaining('"nothing" is not known'),
  });
  const { dataId } = await editor.request('dataBreakpointInfo', { name: '0x10', asAddress: true, bytes: 4 });
  const { breakpoints } = await editor.request('setDataBreakpoints', { breakpoints: [{ dataId }, { dataId: 'junk' }] });
  expect(breakpoints).toMatchObject([
    { verified: false, message: expect.stringContaining('cannot be read') },
    { verified: false, message: expect.stringContaining('"junk"') },
  ]);
});
