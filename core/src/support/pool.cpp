#include <atomic>
#include <bit>
#include <limits>
#include <new>
#include <utility>

#include "support/plane.h"

#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, bytes) static_cast<void>(0)
#define ASAN_UNPOISON_MEMORY_REGION(start, bytes) static_cast<void>(0)
#endif

namespace platematte {
namespace {

constexpr std::size_t kLine = 64;
constexpr std::size_t kPage = 4096;
constexpr std::size_t kHugePage = std::size_t{1} << 21;

/// Sizes come in classes, of which there are eight to an octave.
std::size_t classOf(std::size_t floats) {
  const std::size_t last = std::max(floats * sizeof(float), kPage) - 1;
  const auto shift = static_cast<std::size_t>(std::bit_width(last)) - 4;
  return 8 * shift + (last >> shift) % 8;
}

std::size_t bytesIn(std::size_t sizeClass) { return (sizeClass % 8 + 9) << (sizeClass / 8); }

std::size_t threadNumber() {
  static std::atomic<std::size_t> threads = 0;
  thread_local const std::size_t number = threads++;
  return number;
}

thread_local PlanePool::Scratch* scratch = nullptr;

}  // namespace

struct PlanePool::Spare {
  Spare* next;
};

PlanePool::Scratch::Scratch(PlanePool& pool) : pool_(pool), outer_(scratch) {
  if (outer_ == nullptr || &outer_->pool_ != &pool) scratch = this;
}

PlanePool::Scratch::~Scratch() {
  scratch = outer_;
  for (std::size_t sizeClass = 0; sizeClass < spares_.size(); ++sizeClass) {
    for (Spare* spare = spares_[sizeClass]; spare != nullptr;)
      pool_.shelve(std::exchange(spare, spare->next), sizeClass);
  }
}

PlanePool::Spare** PlanePool::Scratch::listFor(const PlanePool& pool, std::size_t sizeClass) {
  Scratch* own = scratch;
  const bool kept = own != nullptr && &own->pool_ == &pool && sizeClass < own->spares_.size();
  return kept ? &own->spares_[sizeClass] : nullptr;
}

PlanePool::~PlanePool() {
  for ([[maybe_unused]] const Pages& slab : slabs_)
    ASAN_UNPOISON_MEMORY_REGION(slab.bytes().data(), slab.bytes().size());
}

// A kernel walks dozens of planes at once. As each starts at another place in its page, they do
// not fight over the same cache sets.
void* PlanePool::carve(std::size_t bytes) {
  const std::scoped_lock lock(slabMutex_);
  nextColour_ = (nextColour_ + 11 * kLine) % kPage;
  if (unused_.size() < bytes + kPage) {
    unused_ = slabs_.emplace_back((4 * bytes / kHugePage + 8) * kHugePage).bytes();
    ASAN_POISON_MEMORY_REGION(unused_.data(), unused_.size());
  }
  const std::size_t gap = (nextColour_ - reinterpret_cast<std::uintptr_t>(unused_.data())) % kPage;
  void* memory = &unused_[gap];
  unused_ = unused_.subspan(gap + bytes);
  return memory;
}

void* PlanePool::reuse(std::size_t& sizeClass) {
  for (std::size_t larger = sizeClass; larger < sizeClass + 8; ++larger) {
    Spare** head = Scratch::listFor(*this, larger);
    if (head == nullptr) break;
    if (*head == nullptr) continue;
    sizeClass = larger;
    return std::exchange(*head, (*head)->next);
  }
  for (std::size_t i = 0; i < shelves_.size(); ++i) {
    Shelf& shelf = shelves_[(threadNumber() + i) % shelves_.size()];
    const std::scoped_lock lock(shelf.mutex);
    // Sizes that follow the subject keep changing, and must not each keep spares of their own.
    for (std::size_t larger = sizeClass; larger < sizeClass + 8; ++larger) {
      Spare*& head = shelf.spares.at(larger);
      if (head == nullptr) continue;
      sizeClass = larger;
      return std::exchange(head, head->next);
    }
  }
  return nullptr;
}

float* PlanePool::take(std::size_t floats, std::size_t& sizeClass) {
  sizeClass = classOf(floats);
  void* memory = reuse(sizeClass);
  if (memory == nullptr) memory = carve(bytesIn(sizeClass));
  ASAN_UNPOISON_MEMORY_REGION(memory, floats * sizeof(float));
  auto* start = static_cast<float*>(memory);
  if (poisoning_) std::fill_n(start, floats, std::numeric_limits<float>::quiet_NaN());
  return start;
}

void PlanePool::shelve(void* memory, std::size_t sizeClass) noexcept {
  Shelf& shelf = shelves_[threadNumber() % shelves_.size()];
  const std::scoped_lock lock(shelf.mutex);
  Spare*& head = shelf.spares[sizeClass];
  head = new (memory) Spare{head};
}

void PlanePool::give(float* memory, std::size_t sizeClass) noexcept {
  ASAN_POISON_MEMORY_REGION(memory + kGroup, bytesIn(sizeClass) - kLine);
  Spare** head = Scratch::listFor(*this, sizeClass);
  if (head == nullptr) return shelve(memory, sizeClass);
  *head = new (memory) Spare{*head};
}

}  // namespace platematte
