#include "watch/web/exchange.h"

#include <algorithm>

namespace platematte::cli {
namespace {

constexpr goffset kLongestBody = 1 << 18;

/// The page runs nothing and loads nothing but what comes from this server.
constexpr const char* kContentPolicy =
    "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'";

/// libsoup would do this too, but with a copy of the whole body.
void cutToRange(SoupMessageHeaders* request, Response& response) {
  const auto size = static_cast<goffset>(g_bytes_get_size(response.body.get()));
  response.headers["Accept-Ranges"] = "bytes";
  SoupRange* ranges = nullptr;
  int count = 0;
  if (soup_message_headers_get_ranges(request, size, &ranges, &count) == FALSE) return;
  const goffset first = std::max<goffset>(ranges[0].start, 0);
  const goffset last = std::min(ranges[0].end, size - 1);
  soup_message_headers_free_ranges(request, ranges);
  // A server may answer with the whole, and no player asks for several ranges.
  if (count > 1) return;
  const std::string whole = "/" + std::to_string(size);
  if (first > last) {
    response = Response::text(416, "the range is beyond the end");
    response.headers["Content-Range"] = "bytes *" + whole;
    return;
  }
  response.status = 206;
  response.headers["Content-Range"] =
      "bytes " + std::to_string(first) + "-" + std::to_string(last) + whole;
  response.body.reset(g_bytes_new_from_bytes(response.body.get(), first, last + 1 - first),
                      g_bytes_unref);
}

}  // namespace

void prepare(SoupServerMessage* message) {
  // libsoup keeps no connection alive that it has not accepted itself.
  soup_message_headers_replace(soup_server_message_get_response_headers(message), "Connection",
                               "close");
  // A body of any length would otherwise pile up in memory.
  const auto limitBody = +[](SoupServerMessage* self, gpointer) {
    SoupMessageHeaders* headers = soup_server_message_get_request_headers(self);
    const bool kept = soup_message_headers_get_encoding(headers) != SOUP_ENCODING_CHUNKED &&
                      soup_message_headers_get_content_length(headers) <= kLongestBody;
    soup_message_body_set_accumulate(soup_server_message_get_request_body(self), kept);
  };
  g_signal_connect(message, "got-headers", G_CALLBACK(limitBody), nullptr);
}

const char* headerOf(SoupServerMessage* message, const char* name) {
  return soup_message_headers_get_one(soup_server_message_get_request_headers(message), name);
}

std::optional<Request> requestOf(SoupServerMessage* message, const char* path, GHashTable* query) {
  SoupMessageBody* body = soup_server_message_get_request_body(message);
  if (soup_message_body_get_accumulate(body) == FALSE) return std::nullopt;
  Request request{path};
  const Bytes flat(soup_message_body_flatten(body), g_bytes_unref);
  request.body.assign(body->data, body->length);
  const auto copy = [](gpointer name, gpointer value, gpointer parameters) {
    static_cast<Request::Query*>(parameters)
        ->emplace(static_cast<const char*>(name), static_cast<const char*>(value));
  };
  if (query != nullptr) g_hash_table_foreach(query, copy, &request.query);
  return request;
}

void send(SoupServerMessage* message, Response response) {
  SoupMessageHeaders* asked = soup_server_message_get_request_headers(message);
  if (response.status == 200) cutToRange(asked, response);
  soup_message_headers_remove(asked, "Range");
  SoupMessageHeaders* headers = soup_server_message_get_response_headers(message);
  soup_server_message_set_status(message, response.status, nullptr);
  soup_message_headers_replace(headers, "Content-Type", response.type.c_str());
  soup_message_headers_replace(headers, "Cache-Control", "no-store");
  soup_message_headers_replace(headers, "Content-Security-Policy", kContentPolicy);
  soup_message_headers_replace(headers, "Cross-Origin-Resource-Policy", "same-origin");
  soup_message_headers_replace(headers, "X-Content-Type-Options", "nosniff");
  for (const auto& [name, value] : response.headers)
    soup_message_headers_replace(headers, name.c_str(), value.c_str());
  if (g_bytes_get_size(response.body.get()) > 0)
    soup_message_body_append_bytes(soup_server_message_get_response_body(message),
                                   response.body.get());
}

}  // namespace platematte::cli
