#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace platematte::fuzz {

/// Turns the fuzzer's bytes into choices. Past their end, every byte is 0.
class Choices {
 public:
  explicit Choices(std::string_view bytes) : bytes_(bytes) {}

  int below(int limit) {
    if (bytes_.empty()) return 0;
    const auto byte = static_cast<std::uint8_t>(bytes_.front());
    bytes_.remove_prefix(1);
    return byte % limit;
  }
  template <class Enum>
  Enum among(int count) {
    return static_cast<Enum>(below(count));
  }
  [[nodiscard]] bool spent() const { return bytes_.empty(); }
  [[nodiscard]] std::string rest() const { return std::string(bytes_); }

 private:
  std::string_view bytes_;
};

/// Any formats, options and order of calls. Only platematte::Error may come of them.
void driveStream(Choices& choices);

/// One of the parsers that the project has of its own.
void driveParser(Choices& choices);

}  // namespace platematte::fuzz
