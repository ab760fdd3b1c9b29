#include "binding.h"
#include "interfaces.h"

namespace ringside {
namespace {

void verify(const std::wstring& path) {
  WINTRUST_FILE_INFO file{sizeof file, path.c_str(), nullptr, nullptr};
  WINTRUST_DATA request{};
  request.cbStruct = sizeof request;
  request.dwUIChoice = WTD_UI_NONE;
  request.dwUnionChoice = WTD_CHOICE_FILE;
  request.pFile = &file;
  request.dwProvFlags = WTD_CACHE_ONLY_URL_RETRIEVAL;
  GUID action = WINTRUST_ACTION_GENERIC_VERIFY_V2;
  WinVerifyTrust(nullptr, &action, &request);
}

// Wine imports the root certificates at a process's first check, unless its semaphore says that another process has.
// The import closes each file twice, which can close a descriptor that another thread has just opened, so it is
// skipped. The engine loads its symbol reader with or without those certificates.
void verifyWithoutImport(const std::wstring& path) {
  HANDLE semaphore = CreateSemaphoreW(nullptr, 1, 1, L"crypt32_root_semaphore");
  const auto verified = std::async(std::launch::async, verify, path);
  // A program that was killed in the middle of its own import never releases it.
  while (verified.wait_for(std::chrono::seconds(2)) == std::future_status::timeout) {
    ReleaseSemaphore(semaphore, 1, nullptr);
  }
  CloseHandle(semaphore);
}

HRESULT verifyInBackground(PCWSTR path) {
  std::thread(verifyWithoutImport, std::wstring(path)).detach();
  return S_OK;
}

}  // namespace

void bindSignature(Napi::Object exports) { bindFunction(exports, "VerifyInBackground", verifyInBackground); }

}  // namespace ringside
