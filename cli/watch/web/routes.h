#pragma once

#include "watch/web/history.h"

namespace platematte::cli {

/// The one path to which something can be PUT.
inline constexpr std::string_view kLayoutPath = "/api/layout";

/// Answers a GET. With no answer yet, it must be called again.
std::optional<Response> route(const Request& request, const Site& site, Mp4Cache& mp4s);

/// Answers a PUT of a camera's layout.
Response saveLayout(const Request& request, const Site& site);

}  // namespace platematte::cli
