#include "media/lost_references.h"

#include <mutex>
#include <set>

namespace platematte::cli {
namespace {

// GStreamer's decoders log too, and their `opaque` is none of ours. So ours are listed.
std::mutex listenersMutex;
std::set<const void*> listeners;

}  // namespace

LostReferences::LostReferences() {
  const std::scoped_lock lock(listenersMutex);
  listeners.insert(this);
}

LostReferences::~LostReferences() {
  const std::scoped_lock lock(listenersMutex);
  listeners.erase(this);
}

void LostReferences::read(const AVCodecContext& codec, std::string_view message) {
  // Decoders log many harmless errors, so those of H.264 and H.265 are known by their words.
  if (!message.starts_with("Frame num gap") && !message.starts_with("Could not find ref with POC"))
    return;
  const std::scoped_lock lock(listenersMutex);
  if (listeners.contains(codec.opaque)) static_cast<LostReferences*>(codec.opaque)->any_ = true;
}

}  // namespace platematte::cli
