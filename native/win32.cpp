// The few calls to Windows itself that Node does not offer. Handles are bigints.
#include "binding.h"
#include "interfaces.h"

namespace ringside {
namespace {

HRESULT statusOf(BOOL succeeded) { return succeeded != FALSE ? S_OK : HRESULT_FROM_WIN32(GetLastError()); }

// NOLINTNEXTLINE(performance-no-int-to-ptr)
void* pointer(ULONG64 value) { return reinterpret_cast<void*>(value); }

HRESULT createPipe(ULONG size, PULONG64 readEnd, PULONG64 writeEnd) {
  return statusOf(CreatePipe(reinterpret_cast<PHANDLE>(readEnd), reinterpret_cast<PHANDLE>(writeEnd), nullptr, size));
}

// Never waits: an empty pipe gives no bytes.
HRESULT readPipe(ULONG64 pipe, Bytes* bytes) {
  DWORD count = 0;
  HRESULT status = statusOf(PeekNamedPipe(pointer(pipe), nullptr, 0, nullptr, &count, nullptr));
  if (FAILED(status) || count == 0) return status;
  bytes->resize(count);
  status = statusOf(ReadFile(pointer(pipe), bytes->data(), count, &count, nullptr));
  bytes->resize(count);
  return status;
}

HRESULT getStdHandle(ULONG stream, PULONG64 handle) {
  *handle = reinterpret_cast<ULONG64>(GetStdHandle(stream));
  return S_OK;
}

HRESULT setStdHandle(ULONG stream, ULONG64 handle) { return statusOf(SetStdHandle(stream, pointer(handle))); }

HRESULT setHandleInformation(ULONG64 handle, ULONG mask, ULONG flags) {
  return statusOf(SetHandleInformation(pointer(handle), mask, flags));
}

HRESULT allocConsole() { return statusOf(AllocConsole()); }

HRESULT attachConsole(ULONG processId) { return statusOf(AttachConsole(processId)); }

HRESULT freeConsole() { return statusOf(FreeConsole()); }

// Programs that this process starts inherit the choice.
HRESULT ignoreCtrlC(BOOL ignore) { return statusOf(SetConsoleCtrlHandler(nullptr, ignore)); }

// Copies one of another process's handles into this one.
HRESULT duplicateHandle(ULONG processId, ULONG64 handle, PULONG64 copy) {
  HANDLE process = OpenProcess(PROCESS_DUP_HANDLE, FALSE, processId);
  if (process == nullptr) return statusOf(FALSE);
  HRESULT status = statusOf(DuplicateHandle(process, pointer(handle), GetCurrentProcess(),
                                            reinterpret_cast<PHANDLE>(copy), 0, FALSE, DUPLICATE_SAME_ACCESS));
  CloseHandle(process);
  return status;
}

HRESULT setNamedEvent(PCWSTR name) {
  HANDLE event = OpenEventW(EVENT_MODIFY_STATE, FALSE, name);
  if (event == nullptr) return S_FALSE;
  HRESULT status = statusOf(SetEvent(event));
  CloseHandle(event);
  return status;
}

HRESULT closeHandle(ULONG64 handle) { return statusOf(CloseHandle(pointer(handle))); }

// Adds one to the suspend count of each of the process's threads, or takes one away.
HRESULT suspendProcess(ULONG64 process, BOOL suspend) {
  FARPROC entry = GetProcAddress(GetModuleHandleW(L"ntdll"), suspend != FALSE ? "NtSuspendProcess" : "NtResumeProcess");
  LONG status = reinterpret_cast<LONG (*)(HANDLE)>(reinterpret_cast<void*>(entry))(pointer(process));
  return status < 0 ? HRESULT_FROM_NT(status) : S_OK;
}

HRESULT suspendThread(ULONG id, BOOL suspend) {
  HANDLE thread = OpenThread(THREAD_SUSPEND_RESUME, FALSE, id);
  if (thread == nullptr) return statusOf(FALSE);
  DWORD count = suspend != FALSE ? SuspendThread(thread) : ResumeThread(thread);
  HRESULT status = statusOf(static_cast<BOOL>(count != MAXDWORD));
  CloseHandle(thread);
  return status;
}

HRESULT getThreadInstruction(ULONG64 thread, PULONG64 address) {
  CONTEXT context{};
  context.ContextFlags = CONTEXT_CONTROL;
  HRESULT status = statusOf(GetThreadContext(pointer(thread), &context));
  *address = context.Rip;
  return status;
}

HRESULT setThreadInstruction(ULONG64 thread, ULONG64 address) {
  CONTEXT context{};
  context.ContextFlags = CONTEXT_CONTROL;
  if (GetThreadContext(pointer(thread), &context) == FALSE) return statusOf(FALSE);
  context.Rip = address;
  return statusOf(SetThreadContext(pointer(thread), &context));
}

HRESULT virtualAlloc(ULONG64 process, ULONG64 size, PULONG64 address) {
  void* memory = VirtualAllocEx(pointer(process), nullptr, size, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE);
  *address = reinterpret_cast<ULONG64>(memory);
  return statusOf(memory != nullptr ? TRUE : FALSE);
}

HRESULT virtualFree(ULONG64 process, ULONG64 address) {
  return statusOf(VirtualFreeEx(pointer(process), pointer(address), 0, MEM_RELEASE));
}

HRESULT virtualProtect(ULONG64 process, ULONG64 address, ULONG64 size, ULONG protection, PULONG before) {
  return statusOf(VirtualProtectEx(pointer(process), pointer(address), size, protection, before));
}

HRESULT multiByteToWideChar(ULONG codePage, BytesView bytes, std::wstring* text) {
  const auto* source = reinterpret_cast<const char*>(bytes.data());
  auto size = static_cast<int>(bytes.size());
  text->resize(size);
  text->resize(MultiByteToWideChar(codePage, 0, source, size, text->data(), size));
  return S_OK;
}

// With no module, the system's own messages.
HRESULT formatMessage(PCWSTR module, ULONG code, std::wstring* text) {
  DWORD source = module == nullptr ? FORMAT_MESSAGE_FROM_SYSTEM : FORMAT_MESSAGE_FROM_HMODULE;
  text->resize(4096);
  text->resize(FormatMessageW(source | FORMAT_MESSAGE_IGNORE_INSERTS, GetModuleHandleW(module), code, 0, text->data(),
                              text->size(), nullptr));
  return S_OK;
}

std::atomic<bool> watchFired{false};
volatile DWORD watched = 0;

LONG WINAPI noteWatch(PEXCEPTION_POINTERS exception) {
  if (exception->ExceptionRecord->ExceptionCode != EXCEPTION_SINGLE_STEP) return EXCEPTION_CONTINUE_SEARCH;
  watchFired = true;
  return EXCEPTION_CONTINUE_EXECUTION;
}

DWORD WINAPI touchWatched(void* /*unused*/) {
  watched = 1;
  return 0;
}

// Some virtual machines accept a watch in the debug registers and never fire it. Only a trial can tell.
HRESULT tryDebugRegisters(bool* fired) {
  HANDLE thread = CreateThread(nullptr, 0, touchWatched, nullptr, CREATE_SUSPENDED, nullptr);
  if (thread == nullptr) return statusOf(FALSE);
  void* handler = AddVectoredExceptionHandler(1, noteWatch);
  CONTEXT context{};
  context.ContextFlags = CONTEXT_DEBUG_REGISTERS;
  context.Dr0 = reinterpret_cast<DWORD64>(&watched);
  context.Dr7 = 0xD0001;  // Watch 0 is on, for writes to four bytes.
  SetThreadContext(thread, &context);
  ResumeThread(thread);
  WaitForSingleObject(thread, INFINITE);
  RemoveVectoredExceptionHandler(handler);
  *fired = watchFired;
  return statusOf(CloseHandle(thread));
}

// An ordinary exit waits for the engine's thread, which may never return.
HRESULT terminateSelf(ULONG exitCode) { return statusOf(TerminateProcess(GetCurrentProcess(), exitCode)); }

}  // namespace

void bindWin32(Napi::Object exports) {
  bindFunction(exports, "AllocConsole", allocConsole);
  bindFunction(exports, "AttachConsole", attachConsole);
  bindFunction(exports, "CloseHandle", closeHandle);
  bindFunction(exports, "CreatePipe", createPipe);
  bindFunction(exports, "DuplicateHandle", duplicateHandle);
  bindFunction(exports, "FormatMessage", formatMessage);
  bindFunction(exports, "FreeConsole", freeConsole);
  bindFunction(exports, "GetStdHandle", getStdHandle);
  bindFunction(exports, "GetThreadInstruction", getThreadInstruction);
  bindFunction(exports, "IgnoreCtrlC", ignoreCtrlC);
  bindFunction(exports, "MultiByteToWideChar", multiByteToWideChar);
  bindFunction(exports, "ReadPipe", readPipe);
  bindFunction(exports, "SetHandleInformation", setHandleInformation);
  bindFunction(exports, "SetNamedEvent", setNamedEvent);
  bindFunction(exports, "SetStdHandle", setStdHandle);
  bindFunction(exports, "SetThreadInstruction", setThreadInstruction);
  bindFunction(exports, "SuspendProcess", suspendProcess);
  bindFunction(exports, "SuspendThread", suspendThread);
  bindFunction(exports, "TerminateSelf", terminateSelf);
  bindFunction(exports, "TryDebugRegisters", tryDebugRegisters);
  bindFunction(exports, "VirtualAllocEx", virtualAlloc);
  bindFunction(exports, "VirtualFreeEx", virtualFree);
  bindFunction(exports, "VirtualProtectEx", virtualProtect);
}

}  // namespace ringside
