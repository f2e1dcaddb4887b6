#include "watch/address.h"

#include <filesystem>
#include <regex>

#include "common/errors.h"
#include "handles.h"

namespace platematte::cli {
namespace {

std::string unescaped(const std::string& text) {
  const gst::Handle<gchar> plain(g_uri_unescape_string(text.c_str(), nullptr));
  return plain ? plain.get() : text;
}

void blankOut(std::string& text, const std::string& secret) {
  for (std::size_t at = 0; !secret.empty() && (at = text.find(secret, at)) != std::string::npos;
       at += 3)
    text.replace(at, secret.size(), "***");
}

bool exists(const std::string& file) {
  std::error_code absent;
  return std::filesystem::exists(file, absent);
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

std::string Address::host() const {
  if (!isNetwork()) return "";
  const std::size_t start = location.find("://") + 3;
  return location.substr(start, location.find_first_of(":/?", start) - start);
}

std::string Address::censored(std::string text) const {
  if (!isNetwork()) return text;
  // Some cameras take their password in the path or the query, so no URL is shown at all.
  blankOut(text, location);
  blankOut(text, password);
  return std::regex_replace(text, std::regex("[a-z]+://[^ ]*"), "***");
}

std::string Address::anonymised(std::string text) const {
  blankOut(text, location);
  blankOut(text, host());
  return std::regex_replace(censored(text), std::regex(R"(\d+(\.\d+){3})"), "***");
}

bool resemblesUrl(const std::string& word) {
  constexpr const char* kScheme = R"(://|^\s*(rtsps?|https?)([:;]|//|\\))";
  constexpr const char* kLogin = R"(:.*@|@[\w.-]+:\d|@\d+\.\d+\.)";
  constexpr const char* kQuery = R"(\?.*=|(pass|pwd|token)\w*=)";
  for (const char* pattern : {kScheme, kLogin, kQuery}) {
    if (g_regex_match_simple(pattern, word.c_str(),
                             GRegexCompileFlags(G_REGEX_CASELESS | G_REGEX_RAW),
                             GRegexMatchFlags{}) != FALSE)
      return true;
  }
  return false;
}

void refuseMistypedUrl(const std::string& typed, const std::string& file) {
  if (resemblesUrl(typed) && !exists(file)) {
    throw UsageError(
        "a source is no file, and looks like a mistyped URL; a camera's is written "
        "rtsp://USER:PASSWORD@HOST/PATH");
  }
}

std::string withoutUrl(std::string message, const std::string& word) {
  // The value of --flag=value or NAME=VALUE may be quoted by itself.
  const std::size_t equals = word.find('=');
  for (const std::string& part :
       {word, equals != std::string::npos ? word.substr(equals + 1) : ""}) {
    if (resemblesUrl(part) && !exists(part)) blankOut(message, part);
  }
  return message;
}

}  // namespace platematte::cli
