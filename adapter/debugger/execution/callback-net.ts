import { readPdb } from '../../symbols/pdb.ts';
import { readFunctionStarts } from '../../symbols/pdb-lines.ts';
import type { Debugger } from '../debugger.ts';
import { ExceptionCode, Machine, Status } from '../engine/constants.ts';
import { INT3 } from '../exceptions/exceptions.ts';
import { PAGE_SIZE } from '../memory.ts';
import type { Module } from '../modules.ts';
import type { Halt, Verdict } from './stop.ts';

type Parts = Pick<
  Debugger,
  'engine' | 'target' | 'threads' | 'modules' | 'symbols' | 'memory' | 'registers' | 'traps' | 'exceptions' | 'userCode'
>;

/** A stretch of code with a breakpoint instruction at the start of each of the user's functions. */
interface Patch {
  module: Module;
  start: bigint;
  original: Buffer;
  entries: bigint[];
}

/** A kernel has 32 breakpoints in all, and each costs requests on its line. */
const MAXIMUM_KERNEL_ENTRIES = 16;
const ARRIVED: Halt = { kind: 'arrived' };

/**
 * Catches a library's call back into the user's code, while the library runs at full speed.
 * The engine takes its breakpoints out and puts them back one by one at every event, which is too slow for every
 * function of a program. So these are written in bulk, without its knowledge.
 */
export class CallbackNet {
  private readonly entries = new Map<string, bigint[]>();
  private active: { identity: bigint; patches: Patch[] } | undefined;

  constructor(private readonly parts: Parts) {
    parts.exceptions.intercept(({ code, address }) =>
      code === ExceptionCode.breakpoint || code === ExceptionCode.wowBreakpoint ? this.caught(address) : undefined,
    );
    parts.engine.on('unloadModule', (base) => {
      if (this.active) this.active.patches = this.active.patches.filter(({ module }) => module.base !== base);
    });
  }

  /** Runs `leave`, which also arrives if the current thread enters one of the user's functions. */
  around(leave: () => Halt): Halt {
    const { engine, target, threads, modules } = this.parts;
    if (target.isKernel) return this.withTraps(leave);
    const machine = engine.control.GetEffectiveProcessorType();
    if (machine !== Machine.x64 && machine !== Machine.x86) return leave();

    const process = engine.system.GetCurrentProcessId();
    this.active = { identity: threads.identity, patches: modules.all().flatMap((module) => this.patch(module)) };
    try {
      return leave();
    } finally {
      if (engine.control.GetExecutionStatus() === Status.noDebuggee) this.active = undefined;
      else threads.inProcess(process, () => this.lift());
    }
  }

  /** Takes the patches out, as must be done before a detach too. */
  lift(): void {
    for (const { start, original } of this.active?.patches ?? []) this.parts.memory.write(start, original);
    this.active = undefined;
  }

  private withTraps(leave: () => Halt): Halt {
    const { modules, symbols, threads, traps } = this.parts;
    const { identity } = threads;
    const drivers = modules.all().filter((module) => module.name !== 'nt' && symbols.wasSearched(module));
    const entries = drivers.flatMap((module) => this.entriesOf(module));
    const hit = (): Halt | undefined => (threads.identity === identity ? ARRIVED : undefined);
    const placed = entries.length > MAXIMUM_KERNEL_ENTRIES ? [] : entries.map((address) => traps.add(address, { hit }));
    try {
      return leave();
    } finally {
      for (const trap of placed) trap.remove();
    }
  }

  private caught(address: bigint): Verdict | undefined {
    const { memory, registers, threads } = this.parts;
    const patch = this.active?.patches.find(({ entries }) => entries.includes(address));
    if (!patch) return undefined;
    const offset = Number(address - patch.start);
    memory.write(address, patch.original.subarray(offset, offset + 1));
    registers.setInstructionPointer(address);
    // The engine stops for a break instruction whatever the vote.
    return { vote: Status.break, halt: threads.identity === this.active?.identity ? ARRIVED : { kind: 'interrupted' } };
  }

  private patch(module: Module): Patch[] {
    const { memory } = this.parts;
    return clusters(this.entriesOf(module)).flatMap((all) => {
      const start = all[0] ?? 0n;
      const length = Number((all.at(-1) ?? start) - start) + 1;
      const original = memory.readSome(start, length);
      if (original.length < length) return [];
      const entries = all.filter((address) => original[Number(address - start)] !== INT3);
      const patched = Buffer.from(original);
      for (const address of entries) {
        patched[Number(address - start)] = INT3;
        this.parts.exceptions.patched.add(address);
      }
      memory.write(start, patched);
      return [{ module, start, original, entries }];
    });
  }

  private entriesOf(module: Module): bigint[] {
    const { symbols, userCode } = this.parts;
    const pdb = symbols.pdbOf(module);
    if (!pdb) return [];
    let entries = this.entries.get(module.key);
    if (!entries) {
      const mine = new Set(symbols.sourceFilesOf(module).filter((file) => userCode.includesFile(file)));
      const starts = mine.size === 0 ? [] : (readPdb(pdb, readFunctionStarts) ?? []);
      const offsets = new Set(starts.filter(({ file }) => mine.has(file)).map(({ address }) => address));
      entries = [...offsets].sort((a, b) => a - b).map((offset) => module.base + BigInt(offset));
      this.entries.set(module.key, entries);
    }
    return entries;
  }
}

/** Groups sorted addresses so that a page with none of them is never written. */
function clusters(addresses: bigint[]): bigint[][] {
  const groups: bigint[][] = [];
  for (const address of addresses) {
    const group = groups.at(-1);
    if (group && address - (group.at(-1) ?? 0n) <= PAGE_SIZE) group.push(address);
    else groups.push([address]);
  }
  return groups;
}
