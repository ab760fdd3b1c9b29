import { messageOf, UserError } from '../errors.ts';
import type { PathMapping } from '../runtime/paths.ts';
import { addAnalyzeCommand } from './analysis/analyze.ts';
import { Breakpoints } from './breakpoints/breakpoints.ts';
import { CommandBreakpoints } from './breakpoints/command-breakpoints.ts';
import { PageWatches } from './breakpoints/page-watches.ts';
import { Places } from './breakpoints/places.ts';
import { Traps } from './breakpoints/traps.ts';
import { Watchpoints } from './breakpoints/watchpoints.ts';
import { DebugConsole } from './console/console.ts';
import { addSymbolCommands } from './console/symbol-commands.ts';
import { Disassembly } from './disassembly.ts';
import { Engine } from './engine/engine.ts';
import type { Addon } from './engine/native.ts';
import { addErrorCommand } from './error-codes.ts';
import type { Emit } from './events.ts';
import { Exceptions } from './exceptions/exceptions.ts';
import { mendWineDispatch } from './exceptions/wine-dispatch.ts';
import { CallbackNet } from './execution/callback-net.ts';
import { Execution } from './execution/execution.ts';
import { RunControl } from './execution/run-control.ts';
import { Stepper } from './execution/stepper.ts';
import type { Supervisor } from './execution/stop.ts';
import { UserCode } from './execution/user-code.ts';
import { mendWineBreakIn } from './execution/wine-break-in.ts';
import { Memory } from './memory.ts';
import { ModuleSymbols } from './module-symbols.ts';
import { ModuleTracker } from './module-tracker.ts';
import { Modules } from './modules.ts';
import { Output } from './output.ts';
import { Registers } from './registers.ts';
import { Stack } from './stack.ts';
import { SymbolSearch } from './symbol-search.ts';
import { Target } from './target.ts';
import type { Terminal } from './targets/options.ts';
import { Survival } from './targets/survival.ts';
import { Threads } from './threads.ts';
import { addTraceCommand } from './trace/command.ts';
import { Children } from './values/children.ts';
import { Expressions } from './values/expressions.ts';
import { Formatter } from './values/formatter.ts';
import { Inspector } from './values/inspector.ts';
import { Natvis } from './values/natvis.ts';
import { ValueReader } from './values/reader.ts';
import { ReturnValue } from './values/return-value.ts';
import { Visualizers } from './values/visualizers.ts';

/** What the debugger needs of the process that it runs in. */
export interface Surroundings {
  addon: Addon;
  emit: Emit;
  supervisor: Supervisor;
  paths: PathMapping;
  /** The host's path of a private folder that lasts as long as the session. */
  scratch: string;
  /** The user's path of the store that keeps downloads when the symbol path names none. */
  symbolCache: string;
  /** Runs `start` while a program that it creates would get its standard streams from the session. */
  withProgramStreams(terminal: Terminal | undefined, start: () => void): void;
}

/** The debugger's parts, wired together. The editor, scripts and the command line all drive this one. */
export class Debugger {
  readonly engine: Engine;
  readonly output: Output;
  readonly target: Target;
  readonly memory: Memory;
  readonly registers: Registers;
  readonly threads: Threads;
  readonly modules: Modules;
  readonly search: SymbolSearch;
  readonly symbols: ModuleSymbols;
  readonly stack: Stack;
  readonly disassembly: Disassembly;

  readonly reader: ValueReader;
  readonly natvis: Natvis;
  readonly visualizers: Visualizers;
  readonly expressions: Expressions;
  readonly formatter: Formatter;
  readonly returnValue: ReturnValue;
  readonly inspector: Inspector;

  readonly exceptions: Exceptions;
  readonly traps: Traps;
  readonly places: Places;
  readonly pageWatches: PageWatches;
  readonly watchpoints: Watchpoints;
  readonly breakpoints: Breakpoints;
  readonly commandBreakpoints: CommandBreakpoints;
  readonly moduleTracker: ModuleTracker;

  readonly userCode = new UserCode();
  readonly execution: Execution;
  readonly survival: Survival;
  readonly callbackNet: CallbackNet;
  readonly stepper: Stepper;
  readonly run: RunControl;
  readonly console: DebugConsole;

  readonly emit: Emit;
  readonly supervisor: Supervisor;
  readonly paths: PathMapping;
  /** The host's path of the folder that the user's relative paths start from. */
  folder = '';

  constructor(readonly surroundings: Surroundings) {
    const { emit, supervisor, paths } = surroundings;
    this.emit = emit;
    this.supervisor = supervisor;
    this.paths = paths;

    const engine = new Engine(surroundings.addon, (error) => this.reportFault(error));
    this.engine = engine;
    this.output = new Output(engine, emit);
    this.target = new Target(engine);
    this.memory = new Memory(engine);
    this.registers = new Registers(engine);
    this.threads = new Threads(engine, this.target, emit);
    this.modules = new Modules(engine, this.target);
    const { output, target, memory, registers, threads, modules } = this;
    this.search = new SymbolSearch(engine, target, paths, surroundings.symbolCache, surroundings.scratch);
    this.symbols = new ModuleSymbols(engine, target, modules, memory, this.search, output, emit);
    this.stack = new Stack(this);
    this.disassembly = new Disassembly(engine, modules, memory);

    const reader = new ValueReader(engine, memory);
    this.reader = reader;
    this.natvis = new Natvis(engine, reader, output, paths, surroundings.scratch);
    this.visualizers = new Visualizers(engine, reader, this.natvis);
    this.expressions = new Expressions(engine, modules, registers, reader);
    this.formatter = new Formatter(engine, memory, modules, reader, this.visualizers, () => target.kind !== 'kernel');
    this.returnValue = new ReturnValue(engine, modules, registers, reader);
    const children = new Children(memory, reader, this.visualizers);
    this.inspector = new Inspector(memory, registers, reader, this.expressions, this.formatter, children);

    this.exceptions = new Exceptions(engine, target, threads, modules, memory, registers);
    this.traps = new Traps(engine, threads, this.exceptions.patched);
    this.places = new Places(engine, modules, this.symbols, this.disassembly, paths);
    this.pageWatches = new PageWatches(this);
    this.watchpoints = new Watchpoints(this);
    this.breakpoints = new Breakpoints(this);
    this.commandBreakpoints = new CommandBreakpoints(this.traps, threads, modules, emit);
    this.moduleTracker = new ModuleTracker(this);

    this.execution = new Execution(engine, target, threads, this.traps, this.exceptions, output, supervisor, emit);
    this.execution.stopListeners.push(({ unentered }) => unentered && this.stack.setUnentered(unentered));
    this.survival = new Survival(this);
    this.callbackNet = new CallbackNet(this);
    this.stepper = new Stepper(this);
    this.run = new RunControl(this);
    this.console = new DebugConsole(this);
    mendWineDispatch(this);
    mendWineBreakIn(this);
    addSymbolCommands(this);
    addErrorCommand(this);
    addTraceCommand(this);
    addAnalyzeCommand(this);
  }

  private reportFault(error: unknown): void {
    this.emit('output', 'error', `${messageOf(error)}\n`);
    if (error instanceof Error && !(error instanceof UserError)) this.emit('output', 'log', `${error.stack}\n`);
  }
}
