// The addon's surface. Methods keep their COM names; native/binding.h says how parameters become results.
import type { ModelInterfaces } from './native-model.ts';

export interface Interfaces extends ModelInterfaces {
  IDebugAdvanced3: Advanced;
  IDebugControl7: Control;
  IDebugDataSpaces4: DataSpaces;
  IDebugRegisters2: Registers;
  IDebugSymbols5: Symbols;
  IDebugSystemObjects4: SystemObjects;
}

export interface Unknown {
  QueryInterface<Name extends keyof Interfaces>(name: Name): Interfaces[Name];
}

export interface ExceptionRecord {
  code: number;
  flags: number;
  address: bigint;
  parameters: bigint[];
}

/** The engine's callbacks. One that returns a status votes on whether the target stops. */
export interface EngineEvents {
  breakpoint: [id: number];
  exception: [record: ExceptionRecord, firstChance: boolean];
  createThread: [start: bigint];
  exitThread: [exitCode: number];
  createProcess: [base: bigint];
  exitProcess: [exitCode: number];
  loadModule: [base: bigint];
  unloadModule: [base: bigint];
  sessionStatus: [status: number];
  debuggeeState: [flags: number, argument: bigint];
  engineState: [flags: number, argument: bigint];
  symbolState: [flags: number, argument: bigint];
  output: [mask: number, text: string, isDml: boolean];
  startInput: [size: number];
}

export interface Client extends Unknown {
  AddProcessOptions(options: number): number;
  AttachKernelWide(flags: number, options: string | undefined): number;
  AttachProcess(server: bigint, processId: number, flags: number): number;
  ConnectProcessServerWide(options: string): bigint;
  CreateProcess2Wide(
    server: bigint,
    commandLine: string,
    createFlags: number,
    engineFlags: number,
    directory: string | undefined,
    environment: string | undefined,
  ): number;
  EndSession(flags: number): number;
  FlushCallbacks(): number;
  GetDumpFileWide(index: number): [file: string, handle: bigint, type: number];
  GetRunningProcessDescriptionWide(server: bigint, id: number, flags: number): [image: string, description: string];
  GetRunningProcessSystemIds(server: bigint, capacity: number): number[];
  OpenDumpFileWide(file: string, handle: bigint): number;
  RemoveProcessOptions(options: number): number;
  SetCallbacks(listener: { [Name in keyof EngineEvents]: (...values: EngineEvents[Name]) => number }): number;
  TerminateProcesses(): number;
  WriteDumpFileWide(file: string, handle: bigint, qualifier: number, format: number, comment: undefined): number;
}

export interface StackFrame {
  instruction: bigint;
  returnAddress: bigint;
  frame: bigint;
  stack: bigint;
  inlineContext: number;
}

export interface BreakpointParameters {
  id: number;
  offset: bigint;
  type: number;
  flags: number;
}

export interface ExceptionFilter {
  code: number;
  execution: number;
  continuation: number;
}

export interface Control {
  AddBreakpoint2(type: number, desiredId: number): number;
  AddEngineOptions(options: number): number;
  AddExtensionWide(path: string, flags: number): bigint;
  AssembleWide(offset: bigint, instruction: string): bigint;
  CallExtensionWide(handle: bigint, name: string, args: string): number;
  DisassembleWide(offset: bigint, flags: number): [text: string, end: bigint];
  EvaluateWide(expression: string): [value: bigint, end: number];
  ExecuteWide(outputControl: number, command: string, flags: number): number;
  GetActualProcessorType(): number;
  GetBreakpointParameters(): BreakpointParameters[];
  GetCodeLevel(): number;
  GetContextStackTraceEx(context: Buffer | undefined, capacity: number): StackFrame[];
  GetCurrentSystemUpTime(): number;
  GetCurrentTimeDate(): number;
  GetDebuggeeType(): [kind: number, qualifier: number];
  GetDisassembleEffectiveOffset(): bigint;
  GetDumpFormatFlags(): number;
  GetEffectiveProcessorType(): number;
  GetEventFilterTextWide(index: number): string;
  GetExceptionFilterParameters(start: number, count: number): ExceptionFilter[];
  GetExecutionStatus(): number;
  /** Zero if an interrupt was pending, which this clears. */
  GetInterrupt(): number;
  GetLastEventInformationWide(
    capacity: number,
  ): [type: number, process: number, thread: number, details: Buffer, description: string];
  GetNearInstruction(offset: bigint, delta: number): bigint;
  GetNumberEventFilters(): [events: number, exceptions: number, arbitrary: number];
  GetPageSize(): number;
  GetStackTraceEx(frame: bigint, stack: bigint, instruction: bigint, capacity: number): StackFrame[];
  GetSystemVersionStringWide(which: number): string;
  GetSystemVersionValues(): [platform: number, major: number, minor: number, kdMajor: number, build: number];
  /** Zero if so. */
  IsPointer64Bit(): number;
  ReadBugCheckData(): [code: number, bigint, bigint, bigint, bigint];
  RemoveBreakpoint2(id: number): number;
  RemoveEngineOptions(options: number): number;
  RemoveExtension(handle: bigint): number;
  ReturnInputWide(text: string): number;
  SetBreakpointData(id: number, size: number, access: number): number;
  SetBreakpointFlags(id: number, flags: number): number;
  SetBreakpointOffset(id: number, offset: bigint): number;
  SetCodeLevel(level: number): number;
  SetEffectiveProcessorType(type: number): number;
  SetExceptionFilterParameters(code: number, execution: number, continuation: number): number;
  SetExecutionStatus(status: number): number;
  SetSpecificFilterParameters(index: number, execution: number): number;
  WaitForEvent(flags: number, timeout: number): number;
}

export interface ModuleParameters {
  base: bigint;
  size: number;
  timestamp: number;
  checksum: number;
  flags: number;
  symbolType: number;
}

export interface SourceEntry {
  module: bigint;
  offset: bigint;
  size: number;
  line: number;
}

export interface SymbolId {
  module: bigint;
  id: bigint;
}

export interface SymbolEntry {
  module: bigint;
  offset: bigint;
  size: number;
  flags: number;
  typeId: number;
  tag: number;
}

export interface SymbolGroup {
  GetNumberSymbols(): number;
  GetSymbolNameWide(index: number): string;
  GetSymbolOffset(index: number): bigint;
  /** Only the flags. */
  GetSymbolParameters(index: number): number;
  GetSymbolTypeNameWide(index: number): string;
}

type Named = [name: string, displacement: bigint];
type Line = [line: number, file: string, displacement: bigint];

export interface Symbols {
  AddSymbolOptions(options: number): number;
  AddSyntheticModuleWide(base: bigint, size: number, image: string, name: string, flags: number): number;
  AddSyntheticSymbolWide(offset: bigint, size: number, name: string, flags: number): SymbolId;
  EndSymbolMatch(handle: bigint): number;
  GetCurrentScopeFrameIndexEx(flags: number): number;
  GetLineByInlineContextWide(offset: bigint, inlineContext: number): Line;
  GetLineByOffsetWide(offset: bigint): Line;
  GetModuleByIndex(index: number): bigint;
  GetModuleByModuleName2Wide(name: string, start: number, flags: number): [index: number, base: bigint];
  GetModuleByOffset2(offset: bigint, start: number, flags: number): [index: number, base: bigint];
  GetModuleNameStringWide(which: number, index: number, base: bigint): string;
  GetModuleParameters(base: bigint): ModuleParameters;
  GetModuleVersionInformationWide(index: number, base: bigint, item: string, capacity: number): Buffer;
  GetNameByInlineContextWide(offset: bigint, inlineContext: number): Named;
  GetNameByOffsetWide(offset: bigint): Named;
  GetNextSymbolMatchWide(handle: bigint): [name: string, offset: bigint];
  GetNumberModules(): [loaded: number, unloaded: number];
  GetOffsetByNameWide(name: string): bigint;
  GetScopeEx(contextSize: number): [instruction: bigint, context: Buffer];
  GetScopeSymbolGroup2(flags: number, update: undefined): SymbolGroup;
  GetSourceEntriesByLineWide(line: number, file: string, flags: number, capacity: number): SourceEntry[];
  GetSymbolEntriesByNameWide(name: string, flags: number, capacity: number): SymbolId[];
  GetSymbolEntriesByOffset(offset: bigint, capacity: number): SymbolId[];
  GetSymbolEntryInformation(module: bigint, id: bigint): SymbolEntry;
  GetSymbolEntryStringWide(module: bigint, id: bigint): string;
  ReloadWide(args: string): number;
  RemoveSyntheticModule(base: bigint): number;
  RemoveSyntheticSymbol(module: bigint, id: bigint): number;
  ResetScope(): number;
  SetScopeEx(context: Buffer): number;
  SetScopeFrameByIndexEx(flags: number, index: number): number;
  SetScopeFromStoredEvent(): number;
  SetSymbolPathWide(path: string): number;
  StartSymbolMatchWide(pattern: string): bigint;
}

export interface SystemObjects {
  GetCurrentProcessDataOffset(): bigint;
  GetCurrentProcessExecutableNameWide(): string;
  GetCurrentProcessHandle(): bigint;
  GetCurrentProcessId(): number;
  GetCurrentProcessSystemId(): number;
  GetCurrentThreadDataOffset(): bigint;
  GetCurrentThreadHandle(): bigint;
  GetCurrentThreadId(): number;
  GetCurrentThreadSystemId(): number;
  GetEventProcess(): number;
  GetImplicitProcessDataOffset(): bigint;
  GetImplicitThreadDataOffset(): bigint;
  GetNumberProcesses(): number;
  GetProcessIdsByIndex(): [ids: number[], systemIds: number[]];
  GetThreadIdsByIndex(): [ids: number[], systemIds: number[]];
  SetCurrentProcessId(id: number): number;
  SetCurrentThreadId(id: number): number;
  SetImplicitProcessDataOffset(offset: bigint): number;
}

export interface Registers {
  GetDescriptionWide(index: number): [name: string, description: { type: number; flags: number; master: number }];
  GetFrameOffset2(source: number): bigint;
  GetIndexByNameWide(name: string): number;
  GetInstructionOffset2(source: number): bigint;
  GetNumberRegisters(): number;
  GetStackOffset2(source: number): bigint;
  GetValues2(source: number, index: number): [type: number, bytes: Buffer];
  SetValues2(source: number, index: number, type: number, bytes: Buffer): number;
}

export interface DataSpaces {
  GetValidRegionVirtual(base: bigint, size: number): [base: bigint, size: number];
  QueryVirtual(offset: bigint): {
    base: bigint;
    size: bigint;
    state: number;
    protection: number;
    type: number;
    allocation: bigint;
  };
  ReadDebuggerData(index: number, capacity: number): Buffer;
  ReadMsr(msr: number): bigint;
  ReadPhysical(offset: bigint, capacity: number): Buffer;
  ReadVirtual(offset: bigint, capacity: number): Buffer;
  VirtualToPhysical(offset: bigint): bigint;
  WriteMsr(msr: number, value: bigint): number;
  WritePhysical(offset: bigint, bytes: Uint8Array): number;
  WriteVirtual(offset: bigint, bytes: Uint8Array): number;
}

export interface Advanced {
  GetSourceFileInformationWide(which: number, file: string, module: bigint, capacity: number): Buffer;
  Request(code: number, input: Buffer | undefined, capacity: number): Buffer;
}

export interface Addon {
  DebugCreate(enginePath: string): Client;
  /** Checks a file's signature, offline, on a thread of its own. The result is dropped. */
  VerifyInBackground(path: string): number;
  /** The one engine call that any thread may make. */
  SetInterrupt(flags: number): number;
  /** False if `TerminateScript` ended the call. Its `catch` and `finally` blocks have then not run. */
  CallTerminably(work: () => void): boolean;
  /** Any thread may call this, but only while the worker is inside `CallTerminably`. */
  TerminateScript(): number;

  AllocConsole(): number;
  AttachConsole(processId: number): number;
  CloseHandle(handle: bigint): number;
  CreatePipe(size: number): [read: bigint, write: bigint];
  DuplicateHandle(processId: number, handle: bigint): bigint;
  FreeConsole(): number;
  FormatMessage(module: string | undefined, code: number): string;
  GetStdHandle(stream: number): bigint;
  GetThreadInstruction(thread: bigint): bigint;
  IgnoreCtrlC(ignore: 0 | 1): number;
  MultiByteToWideChar(codePage: number, bytes: Uint8Array): string;
  ReadPipe(pipe: bigint): Buffer;
  SetHandleInformation(handle: bigint, mask: number, flags: number): number;
  SetNamedEvent(name: string): number;
  SetStdHandle(stream: number, handle: bigint): number;
  SetThreadInstruction(thread: bigint, address: bigint): number;
  SuspendProcess(process: bigint, suspend: 0 | 1): number;
  SuspendThread(id: number, suspend: 0 | 1): number;
  TerminateSelf(exitCode: number): never;
  TryDebugRegisters(): boolean;
  VirtualAllocEx(process: bigint, size: bigint): bigint;
  VirtualFreeEx(process: bigint, address: bigint): number;
  VirtualProtectEx(process: bigint, address: bigint, size: bigint, protection: number): number;
}
