#include "watch/web/mp4_cache.h"

#include <unistd.h>

#include <algorithm>

#include "common/errors.h"
#include "handles.h"

namespace platematte::cli {
namespace {

constexpr std::size_t kMostKept = 4;
/// A second is made beside the first, so that a short clip need not wait for a long one.
constexpr int kMostAtOnce = 2;

Bytes convert(const Mp4Source& source, const std::atomic<bool>& cancelled) {
  // On Linux this holds for the calling thread alone, which then gives way to the cameras.
  [[maybe_unused]] const int niceness = nice(5);
  gchar* name = nullptr;
  gst::ErrorSlot error;
  const int descriptor = g_file_open_tmp("platematte-XXXXXX", &name, error.out());
  if (descriptor < 0) throw Failure(error.message());
  unlink(gst::takeString(name).c_str());
  try {
    writeMp4(source, "/proc/self/fd/" + std::to_string(descriptor), cancelled);
  } catch (...) {
    close(descriptor);
    throw;
  }
  Bytes bytes = mapAndClose(descriptor);
  if (!bytes) throw std::bad_alloc();
  return bytes;
}

}  // namespace

Bytes Mp4Cache::get(const Mp4Source& source) {
  const auto isBusy = [](const Item& item) {
    return item.bytes.wait_for(std::chrono::seconds(0)) != std::future_status::ready;
  };
  const auto found = std::ranges::find(items_, source, &Item::source);
  if (found == items_.end()) {
    if (std::ranges::count_if(items_, isBusy) < kMostAtOnce)
      items_.push_front(
          {source, std::async(std::launch::async, convert, source, std::cref(cancelled_))});
    return nullptr;
  }
  items_.splice(items_.begin(), items_, found);
  if (isBusy(*found)) return nullptr;
  std::size_t kept = 0;
  items_.remove_if([&](const Item& item) { return !isBusy(item) && ++kept > kMostKept; });
  try {
    return found->bytes.get();
  } catch (...) {
    // The cause, such as a full disk, may have passed by the next time.
    items_.erase(found);
    throw;
  }
}

}  // namespace platematte::cli
