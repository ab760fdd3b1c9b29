import path from 'node:path';
import { UserError } from '../errors.ts';
import { IGNORE_OUTPUT, NO_REPEAT } from './engine/constants.ts';
import { announcedStatus, type Engine, isRunningStatus } from './engine/engine.ts';
import { attempt, enumerate } from './engine/failures.ts';
import type { Emit } from './events.ts';
import { hex } from './memory.ts';
import type { Target } from './target.ts';

export interface ThreadSummary {
  /** The system's thread id. A kernel's threads are its processors, counted from 1. */
  id: number;
  name: string;
}

interface EngineThread {
  process: number;
  thread: number;
}

export class Threads {
  /** Threads that exist only to carry out a break-in. The user never sees them. */
  private readonly breakIns = new Set<number>();
  private eventProcessor: number | undefined;
  private readonly table: () => Map<number, EngineThread>;

  constructor(
    private readonly engine: Engine,
    private readonly target: Target,
    emit: Emit,
  ) {
    this.table = engine.cached(() => this.readTable());
    engine.on('engineState', (flags, argument) => {
      if (isRunningStatus(announcedStatus(flags, argument) ?? 0)) this.eventProcessor = undefined;
    });
    engine.on('createThread', (start) => {
      if (target.isDump || target.isKernel) return;
      if (this.startsBreakIn(start)) this.breakIns.add(this.current);
      else
        emit('threadStarted', { id: this.current, name: this.label(this.current, engine.system.GetCurrentThreadId()) });
    });
    engine.on('exitThread', () => {
      // The engine has no current thread in a process that was killed.
      const id = attempt(() => this.current);
      if (id !== undefined && !this.breakIns.delete(id)) emit('threadExited', id);
    });
  }

  get current(): number {
    const { system } = this.engine;
    return this.target.isKernel ? system.GetCurrentThreadId() + 1 : system.GetCurrentThreadSystemId();
  }

  /** Tells one flow of execution from another. A kernel's thread can move between processors. */
  get identity(): bigint {
    return this.target.isKernel ? this.engine.system.GetCurrentThreadDataOffset() : BigInt(this.current);
  }

  get ids(): number[] {
    return [...this.table().keys()].filter((id) => !this.breakIns.has(id));
  }

  /** The current process's threads. */
  get idsInProcess(): number[] {
    return this.engine.system.GetThreadIdsByIndex()[1].filter((id) => !this.breakIns.has(id));
  }

  isBreakIn(id: number): boolean {
    return this.breakIns.has(id);
  }

  select(id: number): void {
    if (attempt(() => this.current) === id) return;
    const found = this.table().get(id);
    if (!found) throw new UserError(`There is no thread ${id}. It may have exited.`);
    if (this.target.kind === 'kernel') return this.switchProcessor(found.thread);
    const { system } = this.engine;
    if (attempt(() => system.GetCurrentProcessId()) !== found.process) system.SetCurrentProcessId(found.process);
    system.SetCurrentThreadId(found.thread);
    this.target.preferThirtyTwoBits();
  }

  /** Whether the current processor is not the one that stopped, which alone can set a kernel going again. */
  get isAwayFromEvent(): boolean {
    return this.eventProcessor !== undefined && this.eventProcessor !== this.current;
  }

  returnToEvent(): void {
    if (this.eventProcessor !== undefined) this.select(this.eventProcessor);
  }

  list(): ThreadSummary[] {
    const { system } = this.engine;
    const several = system.GetNumberProcesses() > 1;
    return this.inEachProcess(() => {
      const [engineIds, ids] = system.GetThreadIdsByIndex();
      const given = this.target.isKernel ? undefined : this.readNames();
      const names = ids.map((id) => given?.get(id));
      const uses = new Map<string | undefined, number>();
      for (const name of names) uses.set(name, (uses.get(name) ?? 0) + 1);
      const prefix = several ? `${this.processLabel()}: ` : '';
      return ids.flatMap((id, index) => {
        const name = names[index];
        const unique = name && uses.get(name) === 1 ? name : this.label(id, engineIds[index] ?? 0, name);
        return this.breakIns.has(id) ? [] : [{ id, name: prefix + unique }];
      });
    }).flat();
  }

  /** Runs `work` with each process current in turn, since modules, memory and breakpoints belong to one. */
  inEachProcess<T>(work: () => T): T[] {
    const { system } = this.engine;
    if (system.GetNumberProcesses() <= 1) return [work()];
    return system.GetProcessIdsByIndex()[0].map((process) => this.inProcess(process, work));
  }

  inProcess<T>(process: number, work: () => T): T {
    const { system } = this.engine;
    const before = system.GetCurrentProcessId();
    if (before === process) return work();
    const thread = system.GetCurrentThreadId();
    system.SetCurrentProcessId(process);
    try {
      return work();
    } finally {
      system.SetCurrentProcessId(before);
      system.SetCurrentThreadId(thread);
    }
  }

  /** The guest hands the line to another processor, and the one that stopped reports its event again when it is back. */
  private switchProcessor(processor: number): void {
    this.eventProcessor ??= this.current;
    this.engine.muted(() => this.engine.control.ExecuteWide(IGNORE_OUTPUT, `~${processor}s`, NO_REPEAT));
  }

  private processLabel(): string {
    const { system } = this.engine;
    const image = path.win32.basename(attempt(() => system.GetCurrentProcessExecutableNameWide()) ?? 'process');
    return `${image} (${system.GetCurrentProcessSystemId()})`;
  }

  /** The number is the one that the console's `~` takes. */
  private label(id: number, engineId: number, name?: string): string {
    return this.target.isKernel ? `Processor ${engineId}` : `${name ?? `Thread ${engineId}`} (${hex(id)})`;
  }

  /** Only the data model reads names afresh, and those that a dump holds. */
  private readNames(): Map<number, string> {
    const { evaluator, host } = this.engine.model;
    const names = new Map<number, string>();
    const [threads] = evaluator.EvaluateExtendedExpression(host.GetCurrentContext(), '@$curprocess.Threads', undefined);
    const iterator = threads.GetConcept('IIterableConcept').GetIterator(threads);
    for (const [thread] of enumerate({ GetNext: () => iterator.GetNext(0) })) {
      const name = attempt(() => thread.GetKeyValue('Name')[0].GetIntrinsicValue());
      if (typeof name === 'string' && name) names.set(Number(thread.GetKeyValue('Id')[0].GetIntrinsicValue()), name);
    }
    return names;
  }

  private startsBreakIn(start: bigint): boolean {
    const { symbols } = this.engine;
    // Checking the module first keeps every other thread's start from loading symbols.
    const base = attempt(() => symbols.GetModuleByOffset2(start, 0, 0))?.[1];
    const ntdll = attempt(() => symbols.GetModuleByModuleName2Wide('ntdll', 0, 0))?.[1] ?? base;
    return (
      base === ntdll && /!_?DbgUiRemoteBreakin$/.test(attempt(() => symbols.GetNameByOffsetWide(start))?.[0] ?? '')
    );
  }

  private readTable(): Map<number, EngineThread> {
    const { system } = this.engine;
    const entries = this.inEachProcess(() => {
      const process = system.GetCurrentProcessId();
      const [engineIds, ids] = system.GetThreadIdsByIndex();
      return ids.map((id, index): [number, EngineThread] => [id, { process, thread: engineIds[index] ?? 0 }]);
    });
    return new Map(entries.flat());
  }
}
