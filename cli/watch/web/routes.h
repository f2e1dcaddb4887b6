#pragma once

#include "watch/web/site.h"

namespace platematte::cli {

/// A GET that has been let in. Its path and query have been decoded.
struct Request {
  using Query = std::map<std::string, std::string>;

  std::string path;
  Query query;
};

struct Response {
  using Bytes = std::unique_ptr<GBytes, void (*)(GBytes*)>;

  static Response of(std::string type, std::string_view content, unsigned status = 200) {
    return {status, std::move(type), {g_bytes_new(content.data(), content.size()), g_bytes_unref}};
  }
  static Response text(unsigned status, const std::string& line) {
    return of("text/plain; charset=utf-8", line + '\n', status);
  }

  unsigned status;
  std::string type;
  Bytes body;
  std::map<std::string, std::string> headers;
};

Response route(const Request& request, const Site& site);

}  // namespace platematte::cli
