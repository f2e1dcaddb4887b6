#include "support/pages.h"

#include <sys/mman.h>

#include <new>

namespace platematte {

Pages::Pages(std::size_t bytes) : start_(nullptr, Unmap{bytes}) {
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();
  start_.reset(static_cast<std::byte*>(start));
}

void Pages::Unmap::operator()(std::byte* start) const { munmap(start, size); }

}  // namespace platematte
