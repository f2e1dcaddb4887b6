#pragma once

#include <string>

namespace platematte::cli {

/// Where a camera's pictures come from. The password is kept apart, so that it is never printed.
struct Address {
  enum class Kind { file, device, rtsp, http };

  /// Splits off a URL's user and password. Throws a UsageError for a scheme that it does not know.
  static Address parse(const std::string& text);

  [[nodiscard]] bool isNetwork() const { return kind == Kind::rtsp || kind == Kind::http; }
  /// A URL's host, or nothing for a file or a device.
  [[nodiscard]] std::string host() const;

  /// The text without anything that might give a password away.
  [[nodiscard]] std::string censored(std::string text) const;
  /// The text without anything that says where the camera is, either.
  [[nodiscard]] std::string anonymised(std::string text) const;

  bool operator==(const Address&) const = default;

  Kind kind = Kind::file;
  std::string location;
  std::string user;
  std::string password;
};

/// Whether a word has a scheme, a login or a query in it. Unless it is the name of a file that
/// exists, it is a URL, perhaps mistyped, and may hold a password.
bool resemblesUrl(const std::string& word);

/// Throws a UsageError, which does not repeat what was `typed`, if the file that it was taken to
/// name does not exist and it resembles a URL.
void refuseMistypedUrl(const std::string& typed, const std::string& file);

/// A message without a word of the command line, if that resembles a URL.
std::string withoutUrl(std::string message, const std::string& word);

}  // namespace platematte::cli
