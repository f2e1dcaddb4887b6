#include "marks/mask_spool.h"

#include <glib/gstdio.h>

#include <algorithm>

#include "common/errors.h"

namespace platematte::cli {
namespace {

/// A run is a word, with its level in the lowest byte and its length above that.
constexpr unsigned kLevelBits = 8;

[[noreturn]] void fail() {
  throw Failure("cannot keep the marks in a temporary file in " + inQuotes(g_get_tmp_dir()) + ": " +
                g_strerror(errno));
}

std::FILE* openNameless() {
  std::string name = std::string(g_get_tmp_dir()) + "/platematte-XXXXXX";
  const int descriptor = g_mkstemp(name.data());
  if (descriptor < 0) fail();
  g_unlink(name.c_str());
  std::FILE* file = fdopen(descriptor, "w+b");
  if (file == nullptr) fail();
  return file;
}

}  // namespace

MaskSpool::MaskSpool(cv::Size size) : size_(size), file_(openNameless(), std::fclose) {}

void MaskSpool::put(long frame, const cv::Mat1b& levels) {
  std::vector<std::uint32_t> runs;
  for (auto at = levels.begin(); at != levels.end(); ++at) {
    if (runs.empty() || static_cast<std::uint8_t>(runs.back()) != *at) runs.push_back(*at);
    runs.back() += 1U << kLevelBits;
  }
  if (fseeko(file_.get(), 0, SEEK_END) != 0) fail();
  starts_.resize(std::max<std::size_t>(starts_.size(), frame + 1), -1);
  starts_[frame] = ftello(file_.get());
  if (std::fwrite(runs.data(), sizeof(runs[0]), runs.size(), file_.get()) != runs.size()) fail();
}

cv::Mat1b MaskSpool::at(long frame) const {
  if (frame >= std::ssize(starts_) || starts_[frame] < 0) return {};
  if (fseeko(file_.get(), starts_[frame], SEEK_SET) != 0) fail();
  cv::Mat1b levels(size_);
  for (std::uint8_t* to = levels.data; to < levels.dataend;) {
    std::uint32_t run = 0;
    if (std::fread(&run, sizeof(run), 1, file_.get()) != 1) fail();
    to = std::fill_n(to, std::min<std::ptrdiff_t>(run >> kLevelBits, levels.dataend - to),
                     static_cast<std::uint8_t>(run));
  }
  return levels;
}

}  // namespace platematte::cli
