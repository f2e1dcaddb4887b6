#pragma once

#include <glib.h>
#include <unistd.h>

#include <memory>

namespace platematte::cli {

using Bytes = std::shared_ptr<GBytes>;

/// A file's content, which is mapped and so takes no memory of ours. Null if it cannot be mapped.
inline Bytes mapAndClose(int descriptor) {
  GMappedFile* mapping = g_mapped_file_new_from_fd(descriptor, FALSE, nullptr);
  close(descriptor);
  if (mapping == nullptr) return nullptr;
  Bytes bytes(g_mapped_file_get_bytes(mapping), g_bytes_unref);
  g_mapped_file_unref(mapping);
  return bytes;
}

}  // namespace platematte::cli
