import { analyze } from '../debugger/analysis/analyze.ts';
import type { CrashReport } from '../debugger/analysis/report.ts';
import type { BreakpointSpec, BreakpointStatus } from '../debugger/breakpoints/types.ts';
import { type Watchable, watchable } from '../debugger/breakpoints/watchpoints.ts';
import type { Completions } from '../debugger/console/completion.ts';
import type { Debugger } from '../debugger/debugger.ts';
import type { ExceptionRules } from '../debugger/exceptions/exceptions.ts';
import type { Move } from '../debugger/execution/run-control.ts';
import type { Frame, FrameAddress } from '../debugger/stack.ts';
import { closeTarget, openTarget, type SessionOptions } from '../debugger/targets/lifetime.ts';
import { connectProcessServer, listProcesses, type ProcessSummary } from '../debugger/targets/processes.ts';
import type { ThreadSummary } from '../debugger/threads.ts';
import type { Row } from '../debugger/values/children.ts';
import { hasSideEffects } from '../debugger/values/tokens.ts';
import type { Format } from '../debugger/values/value.ts';
import { UserError } from '../errors.ts';
import type { SourceChecksum } from '../symbols/source-checksum.ts';
import { Focus } from './focus.ts';
import { layoutCalls } from './layout-calls.ts';
import { machineCalls } from './machine-calls.ts';
import { type Page, VariableStore, type VariableView } from './variable-store.ts';

export type Service = ReturnType<typeof createService>;

/** The debugger as calls that take and return plain data. `afterReply` puts off a run until its call is answered. */
export function createService(core: Debugger, afterReply: (work: () => void) => void) {
  const { execution, stack, inspector } = core;
  const variables = new VariableStore(core);
  const focus = new Focus(core);

  /** A visualizer can loop for ever. Interrupted, it gives what it has so far. */
  function interruptible<T>(work: () => T): T {
    try {
      return core.supervisor.abortable(work);
    } finally {
      if (core.supervisor.takeInterrupts() > 0) core.engine.control.GetInterrupt();
    }
  }

  function locals(frame: FrameAddress): Row[] {
    const returned = core.returnValue.latest;
    const isHere = returned?.thread === frame.thread && frame.index === 0;
    return [...(returned && isHere ? [returned] : []), ...inspector.locals()];
  }

  return {
    ...machineCalls(core, focus),
    ...layoutCalls(core, focus, interruptible),

    open: (options: SessionOptions): void => openTarget(core, options),
    start: (stopOnEntry: boolean): void => afterReply(() => core.run.start(stopOnEntry)),
    close: (terminate: boolean | null): void => closeTarget(core, terminate),
    processes: (server: string | null): ProcessSummary[] =>
      listProcesses(core.engine, connectProcessServer(core.engine, server ?? undefined)),

    move: (thread: number | null, move: Move): void => afterReply(core.run.prepare(thread ?? undefined, move)),
    /** Says which thread a pause is to show. */
    preferThread(thread: number): void {
      execution.preferredThread = thread;
    },

    setBreakpoints: (group: string, specs: BreakpointSpec[]): BreakpointStatus[] =>
      focus.keeping(() => core.breakpoints.set(group, specs)),
    removeCommandBreakpoint: (id: number): void => focus.keeping(() => core.commandBreakpoints.remove(id)),
    /** What a data breakpoint on a variable's child, or else on an expression, would watch. */
    watchable: (reference: number | null, frame: FrameAddress | null, name: string, bytes: number | null): Watchable =>
      focus.looking(frame, () => {
        if (core.target.isDump) throw new UserError('A dump cannot run, so nothing in it changes.');
        const process = core.engine.system.GetCurrentProcessId();
        if (bytes !== null) return { process, address: inspector.address(name), size: bytes, label: name };
        const row = reference === null ? inspector.evaluate(name) : variables.child(reference, name).row;
        return { ...watchable(row), process: core.engine.system.GetCurrentProcessId() };
      }),
    setExceptionRules(rules: ExceptionRules): void {
      core.exceptions.rules = rules;
    },

    threads: (): ThreadSummary[] => focus.keeping(() => core.threads.list()),
    frames: (thread: number, start: number, count: number): { frames: Frame[]; total?: number } =>
      focus.looking(null, () => stack.frames(thread, start, count)),

    scopes(frame: FrameAddress): { locals: number; registers: number } {
      execution.requireStopped();
      return {
        locals: variables.add(frame, { named: () => locals(frame) }),
        registers: variables.add(frame, { named: () => inspector.registerRows() }),
      };
    },
    variables: (reference: number, page: Page, format: Format): VariableView[] =>
      focus.looking(null, () => interruptible(() => variables.children(reference, page, format))),
    numberValuesAfter: (reference: number): void => variables.numberAfter(reference),
    forgetValues: (): void => variables.clear(),

    evaluate: (
      frame: FrameAddress | null,
      text: string,
      format: Format,
      use: 'hover' | 'watch' | 'copy',
    ): VariableView =>
      focus.looking(frame, (at) => {
        if (use === 'hover' && hasSideEffects(text)) throw new UserError('A hover does not change the program.');
        core.symbols.prepareNamedIn(text);
        return interruptible(() => variables.view(at, inspector.evaluate(text), format, use === 'copy'));
      }),
    setVariable: (reference: number, name: string, text: string, format: Format): VariableView =>
      focus.looking(null, () => {
        inspector.assign(variables.child(reference, name).row, text);
        const { frame, row } = variables.child(reference, name);
        return variables.view(frame, row, format);
      }),
    setExpression: (frame: FrameAddress | null, expression: string, text: string, format: Format): VariableView =>
      focus.looking(frame, (at) => {
        inspector.assign(inspector.evaluate(expression), text);
        return variables.view(at, inspector.evaluate(expression), format);
      }),

    /** With no frame, the line runs where the console's own commands last left it. */
    console(frame: FrameAddress | null, line: string, format: Format): VariableView | null {
      execution.requireStopped();
      if (frame) stack.select(frame);
      core.output.takeLinks();
      const { row, resume } = core.console.execute(line);
      core.emit('links', core.output.takeLinks());
      if (resume) afterReply(resume);
      return row && execution.state === 'stopped' ? variables.view(stack.focus, row, format, true) : null;
    },

    complete: (frame: FrameAddress | null, text: string, column: number): Completions =>
      focus.looking(frame, () => core.console.complete(text, column)),

    sourceChecksum: (module: string, file: string): SourceChecksum | undefined =>
      focus.keeping(() => core.moduleTracker.withModule(module, (found) => core.modules.sourceChecksum(found, file))),
    analyze: (): CrashReport => focus.looking(null, () => analyze(core)),

    loadNatvis: (file: string): void => focus.keeping(() => core.natvis.load(file)),
    loadSymbols: (module: string): void => focus.keeping(() => core.moduleTracker.loadSymbols(module)),
    symbolsFetched: (module: string, notes: string[]): void =>
      focus.keeping(() => core.moduleTracker.symbolsFetched(module, notes)),
  };
}
