#include <regex>

#include "common/errors.h"
#include "watch/config.h"

namespace platematte::cli {
namespace {

std::string unescaped(const std::string& text) {
  const gst::Handle<gchar> plain(g_uri_unescape_string(text.c_str(), nullptr));
  return plain ? plain.get() : text;
}

}  // namespace

Address Address::parse(const std::string& text) {
  const std::size_t mark = text.find("://");
  if (mark == std::string::npos)
    return {
        text.starts_with("/dev/video") || text.starts_with("/dev/v4l/") ? Kind::device : Kind::file,
        text};
  const std::string scheme =
      gst::takeString(g_ascii_strdown(text.c_str(), static_cast<gssize>(mark)));
  std::string rest = text.substr(mark + 3);
  if (scheme == "file") return {Kind::file, unescaped(rest)};
  const bool rtsp = scheme == "rtsp" || scheme == "rtsps";
  if (!rtsp && scheme != "http" && scheme != "https")
    throw UsageError(
        "a source is a file, /dev/video*, or a URL that starts with rtsp:// or http://");

  Address address{rtsp ? Kind::rtsp : Kind::http};
  // People paste passwords as they are, with @, / and # in them. So the last @ ends the login,
  // unless what comes before it is plainly a host and a path.
  const std::size_t at = rest.rfind('@');
  if (at != std::string::npos && !std::regex_search(rest.substr(0, std::min<std::size_t>(at, 300)),
                                                    std::regex("^[^:@/]+(:[0-9]+)?/"))) {
    const std::size_t colon = std::min(rest.find(':'), at);
    address.user = unescaped(rest.substr(0, colon));
    if (colon < at) address.password = unescaped(rest.substr(colon + 1, at - colon - 1));
    rest.erase(0, at + 1);
  }
  address.location = scheme + "://" + rest;
  return address;
}

std::string Address::censored(std::string text) const {
  if (kind != Kind::rtsp && kind != Kind::http) return text;
  // Some cameras take their password in the path or the query, so no URL is shown at all.
  for (const std::string& secret : {location, password}) {
    for (std::size_t at = 0; !secret.empty() && (at = text.find(secret, at)) != std::string::npos;
         at += 3)
      text.replace(at, secret.size(), "***");
  }
  return std::regex_replace(text, std::regex("[a-z]+://[^ ]*"), "***");
}

}  // namespace platematte::cli
