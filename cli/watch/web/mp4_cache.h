#pragma once

#include <future>
#include <list>

#include "watch/web/bytes.h"
#include "watch/web/mp4.h"

namespace platematte::cli {

/// Makes MP4s of clips in the background, and keeps the last few for the many requests with which a
/// browser plays one. They are temporary files without names. For one thread.
class Mp4Cache {
 public:
  Mp4Cache() = default;
  Mp4Cache(const Mp4Cache&) = delete;
  Mp4Cache& operator=(const Mp4Cache&) = delete;
  ~Mp4Cache() { cancelled_ = true; }

  /// Null until it is ready, so it must be asked for again. Throws if it cannot be made.
  Bytes get(const Mp4Source& source);

 private:
  struct Item {
    Mp4Source source;
    std::shared_future<Bytes> bytes;
  };

  std::atomic<bool> cancelled_ = false;
  std::list<Item> items_;  // The one that was last asked for comes first.
};

}  // namespace platematte::cli
