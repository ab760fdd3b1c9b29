import { cpSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { kernelFolder } from '../../tools/build/test-targets.ts';
import { driverSource as driver } from '../kernel/build.ts';
import { attachKernel, bootGuest, connected, stoppedInDriver } from '../support/kernel.ts';
import { eventually, temporaryFolder } from '../support/programs.ts';

const resume = (editor) => editor.request('continue', { threadId: editor.stop.threadId });

test('it breaks in on connect, shows each processor, and reads registers, MSRs and memory', async () => {
  const guest = await bootGuest();
  const editor = await attachKernel(guest.connection, [], { stopOnEntry: undefined });
  expect((await editor.stopped()).reason).toBe('entry');
  const { threads } = await editor.request('threads');
  expect(threads).toEqual([
    { id: 1, name: 'Processor 0' },
    { id: 2, name: 'Processor 1' },
  ]);

  const registersOf = async (threadId) => {
    const { stackFrames } = await editor.request('stackTrace', { threadId });
    expect(stackFrames.some(({ source }) => source?.name === 'main.c')).toBe(true);
    return editor.values(await editor.scope(1, stackFrames[0]));
  };
  const [first, second] = [await registersOf(1), await registersOf(2)];
  expect(first.rsp).not.toBe(second.rsp);
  expect([await registersOf(1), await registersOf(2)]).toEqual([first, second]);

  const entry = BigInt((await editor.evaluate('&nt!KiFastCallEntry')).memoryReference);
  expect((await editor.type('rdmsr 176')).replace('`', '')).toContain(entry.toString(16));

  const { memoryReference } = await editor.evaluate('nt!PsLoadedModuleList');
  const virtual = await editor.request('readMemory', { memoryReference, count: 16 });
  const { physical } = await editor.request('ringside/physicalAddress', { memoryReference });
  expect((await editor.request('readMemory', { memoryReference: physical, count: 16 })).data).toBe(virtual.data);

  await resume(editor);
  expect(await guest.isRunning()).toBe(true);
  expect((await editor.pause()).reason).toBe('pause');
  await resume(editor);
  expect(await guest.isRunning()).toBe(true);
  expect(editor.events('stopped')).toHaveLength(2);
});

test('source and instruction steps, with locals and globals, on either processor', async () => {
  const guest = await bootGuest();
  await guest.loadDriver();
  const editor = await attachKernel(guest.connection, 'timer-call');
  const seen = new Set();
  await editor.stopped();
  for (let round = 0; round < 2; round++) {
    seen.add(editor.stop.threadId);
    const before = Number(await editor.valueOf('SampleTickCount'));
    await editor.move('stepIn');
    editor.expectAt(driver, 'count-tick');
    // A look at the other processor must not move the step to it.
    await editor.request('stackTrace', { threadId: 3 - editor.stop.threadId });
    await editor.move('next');
    editor.expectAt(driver, 'count-total');
    const address = editor.top.instructionPointerReference;
    await editor.move('next', { granularity: 'instruction' });
    expect(editor.top.instructionPointerReference).not.toBe(address);
    await editor.move('stepOut');
    await editor.move('next');
    editor.expectAt(driver, 'timer-counted');
    expect(await editor.valueOf('SampleTickCount')).toBe(String(before + 1));
    expect(Object.keys(await editor.locals()).length).toBeGreaterThan(0);
    await editor.move('continue');
  }
  expect([...seen].sort()).toEqual([1, 2]);
});

test('the processor that did not stop can be stepped', async () => {
  const { editor, guest } = await stoppedInDriver('timer-call');
  const other = 3 - editor.stop.threadId;
  await editor.setBreakpoints(driver, []);
  expect(await editor.move('stepIn', { threadId: other, granularity: 'instruction' })).toMatchObject({
    reason: 'step',
    threadId: other,
  });
  await editor.type(`~${2 - other}s`);
  expect((await editor.stopped()).threadId).toBe(3 - other);
  await resume(editor);
  expect(await guest.isRunning()).toBe(true);
  expect(editor.events('stopped')).toHaveLength(3);
});

test('a breakpoint binds before DriverEntry, and survives an unload, a reload, a reboot and a reset', async () => {
  const guest = await bootGuest({ waitForDebugger: true });
  const editor = await attachKernel(guest.connection, 'driver-start');
  await connected(editor);
  const bases = new Set();
  async function loadAndStop() {
    const loaded = guest.loadDriver();
    expect((await editor.stopped()).reason).toBe('breakpoint');
    editor.expectAt(driver, 'driver-start');
    bases.add(editor.top.instructionPointerReference);
    await resume(editor);
    await loaded;
  }
  await guest.waitForBoot(1);
  await loadAndStop();
  await guest.unloadDriver();
  await eventually(() => editor.events('breakpoint').at(-1).breakpoint.verified).toBe(false);
  await loadAndStop();
  expect(bases.size).toBe(2);
  await guest.reboot();
  await guest.waitForBoot(2);
  await loadAndStop();
  await guest.reset();
  await guest.waitForBoot(3);
  await loadAndStop();

  // The guest tells the test that it has loaded the driver by a shorter way than its output takes.
  await eventually(() =>
    editor.output(0, undefined, 'stdout').match(/sample: loaded the original build/g),
  ).toHaveLength(4);
  expect(editor.events('stopped')).toHaveLength(4);
  expect(editor.output().match(/The machine has restarted/g)).toHaveLength(2);
});

test('breakpoints are edited while the guest runs, and a false condition never stops it', async () => {
  const guest = await bootGuest();
  await guest.loadDriver();
  const editor = await attachKernel(guest.connection);
  await eventually(() => editor.output()).toContain('sample: tick');
  expect(
    await editor.setBreakpoints(driver, { marker: 'count-total', condition: 'SampleTickCount == 0xffffff' }),
  ).toMatchObject([{ verified: true }]);
  expect(await guest.isRunning()).toBe(true);
  await editor.setBreakpoints(driver, 'invalid-parameter');
  expect(editor.events('stopped')).toEqual([]);

  const status = guest.write(100, 1);
  expect((await editor.stopped()).threadId).toBe(2);
  editor.expectAt(driver, 'invalid-parameter');
  await resume(editor);
  expect(await status).toBe(0xc000000d);
});

test('driverFiles replaces a driver as it loads', async () => {
  const folder = path.join(temporaryFolder(), 'my build; é');
  cpSync(path.join(kernelFolder, 'rebuilt'), folder, { recursive: true });
  const guest = await bootGuest();
  const editor = await attachKernel(guest.connection, 'driver-ready', {
    driverFiles: { 'sample.sys': path.join(folder, 'sample.sys') },
  });
  await connected(editor);
  const loaded = guest.loadDriver();
  await editor.stopped();
  editor.expectAt(driver, 'driver-ready');
  expect(editor.output()).toContain('sample: loaded the rebuilt build');
  await resume(editor);
  await loaded;
});

test('a bugcheck stops as an exception, with its code and parameters', async () => {
  const guest = await bootGuest();
  const editor = await attachKernel(guest.connection);
  await connected(editor);
  guest.bugCheck(0xe2, [1n, 2n, 3n, 0xffff800000000004n]).catch(() => {});
  const { reason, threadId } = await editor.stopped();
  expect(reason).toBe('exception');
  expect(await editor.request('exceptionInfo', { threadId })).toMatchObject({
    exceptionId: '0x000000E2',
    description: expect.stringContaining(
      '(0x0000000000000001, 0x0000000000000002, 0x0000000000000003, 0xffff800000000004)',
    ),
  });
});

test.each(['stopped', 'running'])(
  'disconnecting from a %s guest removes every breakpoint and leaves it running',
  async (state) => {
    const { guest, editor } = await stoppedInDriver(['timer-call', 'dispatch']);
    await editor.type('bp sample!SampleUnload');
    const { dataId } = await editor.request('dataBreakpointInfo', { name: 'SampleTickCount', frameId: editor.top.id });
    await editor.request('setDataBreakpoints', { breakpoints: [{ dataId }] });
    await editor.setBreakpoints(driver, ['dispatch']);
    const stop = await editor.move('continue');
    expect(stop).toMatchObject({
      reason: 'data breakpoint',
      description: expect.stringMatching(/^SampleTickCount changed from/),
    });
    if (state === 'running') {
      await editor.request('setDataBreakpoints', { breakpoints: [{ dataId, condition: 'false' }] });
      await resume(editor);
    }
    await editor.request('disconnect');

    const before = await guest.ping();
    expect(before.breakpoints).toBe(0);
    await eventually(async () => (await guest.ping()).timerCalls).toBeGreaterThan(before.timerCalls + 4);
    expect(await guest.write(512, 0)).toBe(0);
  },
);
