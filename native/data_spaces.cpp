#include "binding.h"
#include "interfaces.h"

namespace ringside {

template <>
struct Result<MEMORY_BASIC_INFORMATION64> {
  static Napi::Value convert(Napi::Env env, const MEMORY_BASIC_INFORMATION64& region) {
    return Fields(env)("base", region.BaseAddress)("size", region.RegionSize)("state", region.State)(
        "protection", region.Protect)("type", region.Type)("allocation", region.AllocationBase);
  }
};

namespace {

using DataSpaces = IDebugDataSpaces4;

template <auto kWrite>
HRESULT write(DataSpaces* self, ULONG64 offset, BytesView bytes, PULONG written) {
  return (self->*kWrite)(offset, bytes.data(), bytes.size(), written);
}

}  // namespace

void bindDataSpaces(Napi::Env env) {
  BIND(IDebugDataSpaces4);
  METHOD(GetValidRegionVirtual);
  METHOD(QueryVirtual);
  METHOD(ReadDebuggerData);
  METHOD(ReadMsr);
  METHOD(ReadPhysical);
  METHOD(ReadVirtual);
  METHOD(VirtualToPhysical);
  METHOD(WriteMsr);
  binding.adapted("WritePhysical", +write<&DataSpaces::WritePhysical>);
  binding.adapted("WriteVirtual", +write<&DataSpaces::WriteVirtual>);
}

}  // namespace ringside
