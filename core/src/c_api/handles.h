// What lies behind the C API's handles, and the guard that every call goes through.
#pragma once

#include <optional>
#include <string>

#include "platematte/option_set.h"
#include "platematte/platematte.h"
#include "platematte/stream.h"

struct platematte_options {
  platematte::OptionSet set;
  std::string lastText;
};

struct platematte_picture {
  std::optional<platematte::Picture> owned;
  platematte::MutableImage pixels;

  [[nodiscard]] platematte::Image image() const {
    const auto& planes = pixels.planes;
    return {pixels.format, {planes[0], planes[1], planes[2], planes[3]}, pixels.strides};
  }
};

struct platematte_stream : platematte::Stream {
  using Stream::Stream;
};

struct platematte_summary : platematte::Summary {};

namespace platematte::c_api {

/// Keeps the message of the exception that is being handled, and returns its status.
platematte_status reportCurrentError();

/// Returns work(), or the status of what it throws. No exception may cross into C.
template <class Work>
platematte_status guarded(const Work& work) {
  try {
    if constexpr (std::is_void_v<decltype(work())>) {
      work();
      return PLATEMATTE_OK;
    } else {
      return work();
    }
  } catch (...) {
    return reportCurrentError();
  }
}

template <class Pointee>
Pointee* given(Pointee* pointer, const char* argument) {
  if (pointer == nullptr) throw Error(std::string("the argument ") + argument + " is null");
  return pointer;
}

/// The place for a new handle, which is null from now until the call succeeds.
template <class Handle>
Handle*& emptied(Handle** place, const char* argument) {
  return *given(place, argument) = nullptr;
}

/// The entry of a table with this name. Throws an Error that lists the names.
template <class Table>
const auto& entryNamed(const Table& table, const char* name, const char* kind) {
  for (const auto& [own, entry] : table) {
    if (std::string_view(own) == given(name, kind)) return entry;
  }
  std::string known;
  for (const auto& row : table) known.append(known.empty() ? "" : ", ").append(row.first);
  throw Error(std::string("there is no ") + kind + " \"" + name + "\"; there are " + known);
}

platematte_picture* newPicture(Picture picture);

}  // namespace platematte::c_api
