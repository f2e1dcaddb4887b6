#include <sys/mman.h>
#include <unistd.h>

#include <fstream>

#include "common/errors.h"
#include "fuzz.h"
#include "media/container_headers.h"
#include "picture_end.h"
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
  const int parser = choices.below(6);
  std::string text = choices.rest();
  if (parser == 0) {
    gst::PictureEnd end;
    end.scan({reinterpret_cast<const std::uint8_t*>(text.data()), text.size()});
    static_cast<void>(end.found());
  } else if (parser == 1) {
    cli::declaredLength(text);
  } else if (parser == 2) {
    cli::lengthenMovie(text);
  } else if (parser == 3) {
    static_cast<void>(cli::Address::parse(text).censored(text));
  } else if (parser == 4) {
    cli::numberIn(text);
    if (const auto pattern = cli::NamePattern::in(text)) static_cast<void>(pattern->withNumber(7));
  } else {
    readAsConfig(text);
  }
} catch (const cli::Failure&) {
  // A clear refusal is right.
}

}  // namespace platematte::fuzz
