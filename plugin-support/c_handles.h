// The C API's handles and statuses, as C++ owners and exceptions.
#pragma once

#include <memory>
#include <stdexcept>

#include "platematte/platematte.h"

namespace platematte::plugin {

struct Free {
  void operator()(platematte_options* options) const { platematte_options_free(options); }
  void operator()(platematte_picture* picture) const { platematte_picture_free(picture); }
  void operator()(platematte_stream* stream) const { platematte_stream_free(stream); }
  void operator()(platematte_summary* summary) const { platematte_summary_free(summary); }
};

template <class Handle>
using Owned = std::unique_ptr<Handle, Free>;

/// Throws the library's message if the status is an error.
inline platematte_status check(platematte_status status) {
  if (status < 0) throw std::runtime_error(platematte_error_message());
  return status;
}

/// What a call makes whose last argument is the place for a new handle.
template <class Handle, class Call, class... Arguments>
Owned<Handle> make(Call call, Arguments... arguments) {
  Handle* handle = nullptr;
  check(call(arguments..., &handle));
  return Owned<Handle>(handle);
}

}  // namespace platematte::plugin
