// Keeps an exception with the unwinder that raised it.
//
// GStreamer loads libunwind, which has the same entry points as libgcc_s. If libstdc++ was loaded
// before that, as by Python's `import cv2`, it throws through libgcc_s, while our code, loaded
// later, would go on through libunwind after each destructor. Neither can read the other's state,
// and the process crashes. So each of our shared objects is linked with --wrap for the two
// functions below: the first sees which unwinder calls it, and the second goes on with that one.
#include <dlfcn.h>
#include <unwind.h>

#include <atomic>

using Personality = _Unwind_Reason_Code(int, _Unwind_Action, _Unwind_Exception_Class,
                                        _Unwind_Exception*, _Unwind_Context*);
using Resume = void(_Unwind_Exception*);

extern "C" {
Personality linkedPersonality __asm__("__real___gxx_personality_v0");
Resume linkedResume __asm__("__real__Unwind_Resume");
[[gnu::visibility("hidden")]] Personality ownPersonality __asm__("__wrap___gxx_personality_v0");
[[gnu::visibility("hidden")]] Resume ownResume __asm__("__wrap__Unwind_Resume");
}

namespace {

/// Null until the first exception. The unwinder that libstdc++ is bound to never changes.
std::atomic<Resume*> chosenResume = nullptr;

/// The _Unwind_Resume of the shared object that holds this code. The object is never closed.
Resume* resumeBeside(void* code) noexcept {
  Dl_info place;
  void* object =
      dladdr(code, &place) != 0 ? dlopen(place.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : nullptr;
  void* found = object != nullptr ? dlsym(object, "_Unwind_Resume") : nullptr;
  return found != nullptr ? reinterpret_cast<Resume*>(found) : linkedResume;
}

}  // namespace

_Unwind_Reason_Code ownPersonality(int version, _Unwind_Action actions,
                                   _Unwind_Exception_Class kind, _Unwind_Exception* exception,
                                   _Unwind_Context* context) {
  if (chosenResume == nullptr) chosenResume = resumeBeside(__builtin_return_address(0));
  return linkedPersonality(version, actions, kind, exception, context);
}

void ownResume(_Unwind_Exception* exception) {
  Resume* const resume = chosenResume;
  (resume != nullptr ? resume : linkedResume)(exception);
}
