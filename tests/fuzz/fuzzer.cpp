#include "fuzz.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t count) {
  platematte::fuzz::Choices choices({reinterpret_cast<const char*>(bytes), count});
  if (choices.below(2) == 0) {
    platematte::fuzz::driveStream(choices);
  } else {
    platematte::fuzz::driveParser(choices);
  }
  return 0;
}
