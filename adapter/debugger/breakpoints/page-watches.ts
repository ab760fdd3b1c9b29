import type { Debugger } from '../debugger.ts';
import { ExceptionCode, Status } from '../engine/constants.ts';
import { announcedStatus, isRunningStatus } from '../engine/engine.ts';
import { attempt } from '../engine/failures.ts';
import type { ExceptionRecord } from '../engine/native.ts';
import type { Halt, Verdict } from '../execution/stop.ts';
import { PAGE_SIZE } from '../memory.ts';
import { mergeHalts, type Trap } from './traps.ts';
import type { WatchedRange } from './watchpoints.ts';

type Parts = Pick<Debugger, 'engine' | 'threads' | 'registers' | 'exceptions' | 'traps' | 'disassembly' | 'execution'>;

interface Watch extends WatchedRange {
  process: bigint;
  report(touched: boolean): Halt | undefined;
}

/** An instruction that faulted on a watched page, and is being let through. */
interface Passage {
  process: bigint;
  pages: Set<bigint>;
  touched: Set<Watch>;
  /** The threads that are held meanwhile, since they could use the open pages unseen. */
  others?: number[];
}

interface ProtectedPage {
  process: bigint;
  page: bigint;
  original: number;
}

const Protection = {
  noAccess: 0x01,
  readOnly: 0x02,
  executeRead: 0x20,
  anyRead: 0xfe,
  anyWrite: 0xcc,
  anyExecute: 0xf0,
} as const;
const Access = { write: 1n, execute: 8n } as const;
const PAGE = BigInt(PAGE_SIZE);
const TRAP_FLAG = 0x100n;

/**
 * Watches memory by protecting its pages. Each access to one faults, and is single-stepped with the page restored.
 * The pages are protected only while the target runs, so a stopped or detached program has them as it left them.
 */
export class PageWatches {
  private readonly watches = new Set<Watch>();
  private readonly passages = new Map<number, Passage>();
  private held: number[] = [];
  private applied: ProtectedPage[] | undefined;
  /** Every page that has been protected, since a fault on one may be reported after its watch has gone. */
  private readonly known = new Set<bigint>();

  /** Traps that end a passage, by address. They last until the wait returns. */
  private readonly exits = new Set<bigint>();

  constructor(private readonly parts: Parts) {
    const { engine, threads, exceptions } = parts;
    engine.on('engineState', (flags, argument) => {
      const status = announcedStatus(flags, argument);
      if (status === undefined) return;
      if (!isRunningStatus(status)) return this.restore();
      this.protect();
      this.holdOthers(status);
    });
    engine.on('createThread', () => {
      for (const { process, others } of this.passages.values()) {
        if (process === engine.system.GetCurrentProcessHandle() && !threads.isBreakIn(threads.current))
          others?.push(threads.current);
      }
    });
    exceptions.intercept((record, firstChance) => {
      // The instruction may raise an exception of its own, whose handler may need the other threads.
      if (this.passages.size > 0) this.stopHolding();
      return firstChance ? this.claim(record) : undefined;
    });
  }

  add(range: WatchedRange, report: Watch['report']): Trap {
    const watch = { ...range, report, process: this.parts.engine.system.GetCurrentProcessHandle() };
    this.watches.add(watch);
    return { remove: () => void this.watches.delete(watch) };
  }

  /** A target that is left running must keep no protected page. */
  removeAll(): void {
    this.watches.clear();
    for (const passage of this.passages.values()) passage.others = undefined;
  }

  /** Whether a thread has still to report the single step that lets it through. */
  get isPassing(): boolean {
    return this.passages.size > 0;
  }

  private claim({ code, address: instruction, parameters: [kind, address] }: ExceptionRecord): Verdict | undefined {
    if (code === ExceptionCode.singleStep || code === ExceptionCode.wowSingleStep) return this.passed();
    if (code !== ExceptionCode.accessViolation || address === undefined) return undefined;

    const { data, system } = this.parts.engine;
    const page = address - (address % PAGE);
    // The program's own protection, which the page has at every halt, may forbid the access too.
    if (!this.known.has(page) || !allows(attempt(() => data.QueryVirtual(page))?.protection ?? 0, kind))
      return undefined;

    const process = system.GetCurrentProcessHandle();
    const { current, idsInProcess } = this.parts.threads;
    const passage = this.passages.get(current) ?? { process, pages: new Set(), touched: new Set() };
    this.passages.set(current, passage);
    passage.pages.add(page);
    for (const watch of this.watches) {
      const inside = address >= watch.address && address < watch.address + BigInt(watch.size);
      if (inside && watch.process === process && (kind === Access.write || watch.access === 'readWrite'))
        passage.touched.add(watch);
    }
    if (this.parts.traps.existsAt(instruction)) this.awaitExit(instruction);
    else passage.others = idsInProcess.filter((id) => id !== current);
    const flags = this.parts.registers.named('efl');
    this.parts.registers.write(flags, (this.parts.registers.read(flags) ?? 0n) | TRAP_FLAG);
    return { vote: Status.goHandled };
  }

  /** The engine is stepping off a breakpoint here, and will take the single step for its own. */
  private awaitExit(instruction: bigint): void {
    const { disassembly, traps, execution } = this.parts;
    const next = disassembly.at(instruction)?.end;
    if (next === undefined || this.exits.has(next)) return;
    this.exits.add(next);
    const trap = traps.add(next, { hit: () => this.passed()?.halt });
    execution.afterWait(() => {
      this.exits.delete(next);
      trap.remove();
    });
  }

  private passed(): Verdict | undefined {
    const passage = this.passages.get(this.parts.threads.current);
    if (!passage) return undefined;
    this.passages.delete(this.parts.threads.current);
    const process = this.parts.engine.system.GetCurrentProcessHandle();
    const watches = [...this.watches].filter((watch) => watch.process === process);
    const halt = mergeHalts(watches.flatMap((watch) => watch.report(passage.touched.has(watch)) ?? []));
    // The engine stops for a single step whatever the vote. That also lets the owner of a cancelled step take it up again.
    return { vote: Status.break, halt: halt ?? { kind: 'interrupted' } };
  }

  private protect(): void {
    if (this.applied) return;
    const applied: ProtectedPage[] = [];
    const open = new Set([...this.passages.values()].flatMap(({ pages }) => [...pages]));
    // The stricter protection comes first, and wins a page that two watches share.
    for (const { process, address, size, access } of [...this.watches].sort((a, b) =>
      a.access.localeCompare(b.access),
    )) {
      for (let page = address - (address % PAGE); page < address + BigInt(size); page += PAGE) {
        if (applied.some((each) => each.page === page && each.process === process)) continue;
        const original = this.setProtection(
          process,
          page,
          access === 'write' ? Protection.readOnly : Protection.noAccess,
        );
        if (original === undefined) continue;
        if (open.has(page)) this.setProtection(process, page, original);
        else if (access === 'write' && original & Protection.anyExecute)
          this.setProtection(process, page, Protection.executeRead);
        applied.push({ process, page, original });
        this.known.add(page);
      }
    }
    this.applied = applied;
  }

  /** The thread that faulted last goes first, since it is known not to be frozen. */
  private holdOthers(status: number): void {
    if (this.passages.size === 0 || this.held.length > 0) return;
    // The engine takes a step's end for its own, so nothing would let the others go again.
    if (status === Status.stepInto || status === Status.stepOver) return this.stopHolding();
    const others = [...this.passages.values()].findLast(({ others }) => others)?.others ?? [];
    this.held = others.filter((id) => attempt(() => this.parts.engine.addon.SuspendThread(id, 1)) !== undefined);
  }

  private stopHolding(): void {
    const passage = this.passages.get(this.parts.threads.current);
    if (passage) passage.others = undefined;
  }

  private restore(): void {
    for (const id of this.held.splice(0)) attempt(() => this.parts.engine.addon.SuspendThread(id, 0));
    for (const { process, page, original } of this.applied ?? []) this.setProtection(process, page, original);
    this.applied = undefined;
  }

  private setProtection(process: bigint, page: bigint, protection: number): number | undefined {
    return attempt(() => this.parts.engine.addon.VirtualProtectEx(process, page, PAGE, protection));
  }
}

function allows(protection: number, access: bigint | undefined): boolean {
  if (access === Access.write) return (protection & Protection.anyWrite) !== 0;
  return (protection & (access === Access.execute ? Protection.anyExecute : Protection.anyRead)) !== 0;
}
