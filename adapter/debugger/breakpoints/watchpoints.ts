import { UserError } from '../../errors.ts';
import type { Debugger } from '../debugger.ts';
import { DebuggeeChange } from '../engine/constants.ts';
import { attempt } from '../engine/failures.ts';
import type { Halt } from '../execution/stop.ts';
import { PAGE_SIZE, unsignedFrom } from '../memory.ts';
import type { Row } from '../values/children.ts';
import type { TypeKind } from '../values/type.ts';
import { runsUnderWine, wineFunction } from '../wine.ts';
import type { Trap } from './traps.ts';

type Parts = Pick<Debugger, 'engine' | 'target' | 'memory' | 'threads' | 'traps' | 'pageWatches' | 'execution'>;
type Report = (touched: boolean) => Halt | undefined;

export interface WatchedRange {
  address: bigint;
  size: number;
  access: 'write' | 'readWrite';
  label: string;
  /** Shows the range's bytes as the variable that they are. */
  format?: string;
}

export type Watchable = Omit<WatchedRange, 'access'> & { process: number };

/** The memory that holds a variable. For a bit field, that is the whole word that it is in. */
export function watchable({ name, expression, value }: Row): Omit<Watchable, 'process'> {
  const { type, address, bits } = value ?? {};
  if (!type || address === undefined) throw new UserError(`${name} is not in memory, so it cannot be watched.`);
  const scalars: Partial<Record<TypeKind, string>> = {
    float: 'float',
    pointer: 'pointer',
    struct: 'bytes',
    array: 'bytes',
  };
  const format = bits ? 'bytes' : (scalars[type.kind] ?? (type.signed ? 'signed' : undefined));
  return { address, size: type.size, label: expression ?? name, format };
}

const MAXIMUM_WATCHED_BYTES = 1 << 20;
const DEBUG_REGISTERS = 4;
const PAGE_GUARD = 0x100;
const ACCESS = { write: 2, readWrite: 3 } as const;

/** Data breakpoints: in the debug registers where those can serve, and otherwise by page protection. */
export class Watchpoints {
  private registersInUse = 0;
  private registersWork: boolean | undefined;

  constructor(private readonly parts: Parts) {}

  /** `hit` is told the old and the new value, in words. */
  add(range: WatchedRange, hit: (change: string) => Halt | undefined): Trap {
    const { engine, memory, execution } = this.parts;
    const { address, size } = range;
    if (size < 1 || size > MAXIMUM_WATCHED_BYTES) {
      throw new UserError(`A data breakpoint watches from 1 to ${MAXIMUM_WATCHED_BYTES} bytes, not ${size}.`);
    }
    let before = memory.read(address, size);
    const trap = this.place(range, (touched) => {
      const [old, now] = [before, memory.readSome(address, size)];
      before = now;
      return touched || !old.equals(now) ? hit(describeChange(range, old, now)) : undefined;
    });
    // The user may edit the value at a stop.
    const stopTracking = engine.on('debuggeeState', (flags) => {
      if (flags === DebuggeeChange.data && execution.state === 'stopped') before = memory.readSome(address, size);
    });
    return {
      remove() {
        stopTracking();
        trap.remove();
      },
    };
  }

  private place(range: WatchedRange, report: Report): Trap {
    const obstacle = this.registerObstacle(range);
    if (obstacle === undefined) {
      return this.isSharedUnderWine(range) ? this.inRegisterWhileAlone(range, report) : this.inRegister(range, report);
    }
    if (!this.isLocal) {
      throw new UserError(`${obstacle}, and only a program on this machine can be watched without them.`);
    }
    return this.parts.pageWatches.add(range, report);
  }

  private inRegister({ address, size, access }: WatchedRange, report: Report): Trap {
    const trap = this.parts.traps.add(address, { hit: () => report(true) }, { size, access: ACCESS[access] });
    this.registersInUse++;
    return {
      remove: () => {
        this.registersInUse--;
        trap.remove();
      },
    };
  }

  /**
   * Under Wine, a thread that trips a debug register just as another has an event waits for its own context for ever,
   * and so does the engine. So the watch moves to page protection before there is a second thread.
   */
  private inRegisterWhileAlone(range: WatchedRange, report: Report): Trap {
    const { engine, threads, traps, pageWatches, execution } = this.parts;
    const creator = wineFunction(engine, 'NtCreateThreadEx');
    if (creator === undefined || threads.idsInProcess.length > 1) return pageWatches.add(range, report);
    const placed = [this.inRegister(range, report)];
    const remove = (): void => {
      for (const trap of placed.splice(0)) trap.remove();
    };
    // The new thread's own event would be too late, since it is one that can deadlock its creator.
    const hit = (): Halt => {
      execution.afterWait(() => {
        remove();
        placed.push(pageWatches.add(range, report));
      });
      return { kind: 'interrupted' };
    };
    placed.push(traps.add(creator, { hit }));
    return { remove };
  }

  /** A stack is left out: one thread uses it, and system calls write to it, which a protected page would fail. */
  private isSharedUnderWine({ address }: WatchedRange): boolean {
    const { engine } = this.parts;
    if (!this.isLocal || !runsUnderWine(engine)) return false;
    // The second page of each of Wine's stacks is its guard.
    const { data } = engine;
    const second = attempt(() => data.QueryVirtual(data.QueryVirtual(address).allocation + BigInt(PAGE_SIZE)));
    return ((second?.protection ?? 0) & PAGE_GUARD) === 0;
  }

  private registerObstacle({ address, size }: WatchedRange): string | undefined {
    const { engine, memory } = this.parts;
    if (![1, 2, 4, memory.pointerSize].includes(size) || address % BigInt(size) !== 0n) {
      return `The debug registers watch only 1, 2, 4 or ${memory.pointerSize} aligned bytes`;
    }
    if (this.registersInUse >= DEBUG_REGISTERS) return `All ${DEBUG_REGISTERS} debug registers are in use`;
    if (!this.isLocal) return undefined;
    this.registersWork ??= engine.addon.TryDebugRegisters();
    return this.registersWork ? undefined : "This machine's debug registers do not fire";
  }

  private get isLocal(): boolean {
    const { target } = this.parts;
    return !target.isKernel && target.server === 0n;
  }
}

function describeChange({ label, format }: WatchedRange, old: Buffer, now: Buffer): string {
  if (old.equals(now)) return `${label} was accessed, and is still ${show(now, format)}`;
  if (now.length <= 8) return `${label} changed from ${show(old, format)} to ${show(now, format)}`;
  const first = now.findIndex((byte, index) => byte !== old[index]);
  const last = Math.min(
    now.findLastIndex((byte, index) => byte !== old[index]),
    first + 15,
  );
  const [from, to] = [old, now].map((bytes) => show(bytes.subarray(first, last + 1), 'bytes'));
  return `${label} changed at offset ${first} from ${from} to ${to}`;
}

function show(bytes: Buffer, format: string | undefined): string {
  if (format === 'bytes' || bytes.length > 8) {
    return `[${bytes
      .subarray(0, 16)
      .toString('hex')
      .replace(/..(?!$)/g, '$& ')}${bytes.length > 16 ? ' …' : ''}]`;
  }
  if (format === 'float' && bytes.length === 4) return String(Number(bytes.readFloatLE().toPrecision(7)));
  if (format === 'float' && bytes.length === 8) return String(bytes.readDoubleLE());
  const value = unsignedFrom(bytes);
  if (format === 'pointer') return `0x${value.toString(16)}`;
  return String(format === 'signed' ? BigInt.asIntN(bytes.length * 8, value) : value);
}
