#pragma once

#include <map>
#include <string>

#include "watch/web/bytes.h"

namespace platematte::cli {

/// A request that has been let in. Its path and query have been decoded.
struct Request {
  using Query = std::map<std::string, std::string>;

  /// Empty if it is not given.
  [[nodiscard]] std::string parameter(const std::string& name) const {
    const auto found = query.find(name);
    return found != query.end() ? found->second : "";
  }
  /// 0 if it is not given.
  [[nodiscard]] std::int64_t number(const std::string& name) const {
    return g_ascii_strtoll(parameter(name).c_str(), nullptr, 10);
  }

  std::string path;
  Query query;
  std::string body;
};

struct Response {
  static Response of(std::string type, std::string_view content, unsigned status = 200) {
    return {status, std::move(type), {g_bytes_new(content.data(), content.size()), g_bytes_unref}};
  }
  static Response text(unsigned status, const std::string& line) {
    return of("text/plain; charset=utf-8", line + '\n', status);
  }
  static Response notFound() { return text(404, "there is no such thing here"); }

  unsigned status;
  std::string type;
  Bytes body;
  std::map<std::string, std::string> headers;
};

}  // namespace platematte::cli
