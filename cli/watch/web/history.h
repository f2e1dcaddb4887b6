#pragma once

#include "watch/web/http.h"
#include "watch/web/mp4_cache.h"
#include "watch/web/site.h"

namespace platematte::cli {

/// A page of the event log, by `camera`, and from before the entry of a `time` and a `key`.
Response listEvents(const Request& request, const Site& site);

/// The entry with a `key`.
Response showEvent(const Request& request, const Site& site);

/// The saved file CAMERA/NAME, or a clip under the extension .mp4. Nothing while that is being
/// made.
std::optional<Response> savedFile(const std::string& path, const Request& request, const Site& site,
                                  Mp4Cache& mp4s);

}  // namespace platematte::cli
