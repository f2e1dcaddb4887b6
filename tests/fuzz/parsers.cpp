#include <sys/mman.h>
#include <unistd.h>

#include <fstream>

#include "common/errors.h"
#include "fuzz.h"
#include "watch/config.h"

namespace platematte::fuzz {
namespace {

void readAsConfig(const std::string& text) {
  static const std::string path = [] {
    gst_init(nullptr, nullptr);
    return "/proc/self/fd/" + std::to_string(memfd_create("config", 0));
  }();
  std::ofstream(path, std::ios::binary) << text;
  cli::readConfig(path);
}

}  // namespace

void driveParser(Choices& choices) try {
  const int parser = choices.below(3);
  const std::string text = choices.rest();
  if (parser == 0) {
    static_cast<void>(cli::Address::parse(text).censored(text));
  } else if (parser == 1) {
    cli::numberIn(text);
    if (const auto pattern = cli::NamePattern::in(text)) static_cast<void>(pattern->withNumber(7));
  } else {
    readAsConfig(text);
  }
} catch (const cli::Failure&) {
  // A clear refusal is right.
}

}  // namespace platematte::fuzz
