#pragma once

#include <cstddef>
#include <memory>
#include <span>

namespace platematte {

/// Memory straight from the system. It asks for no huge pages: in a virtual machine they take half
/// a second to fault in, and gain little after that. Pages cost nothing until they are used.
class Pages {
 public:
  explicit Pages(std::size_t bytes);

  [[nodiscard]] std::span<std::byte> bytes() const {
    return {start_.get(), start_.get_deleter().size};
  }

 private:
  struct Unmap {
    void operator()(std::byte* start) const;
    std::size_t size;
  };

  std::unique_ptr<std::byte, Unmap> start_;
};

}  // namespace platematte
