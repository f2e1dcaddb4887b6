#include "watch/outbox.h"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "common/errors.h"

namespace platematte::cli {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kFirstRetry = 250ms;
constexpr std::chrono::milliseconds kLongestRetry = 5s;
constexpr std::chrono::milliseconds kLastChance = 2s;

}  // namespace

struct Outbox::Queue {
  void serve() {
    std::unique_lock lock(mutex);
    while (true) {
      changed.wait(lock, [&] { return closed || !texts.empty(); });
      if (texts.empty()) return;
      const std::string text = std::move(texts.front());
      texts.pop_front();
      delivering = true;
      for (auto pause = kFirstRetry;; pause = std::min(2 * pause, kLongestRetry)) {
        const std::shared_ptr<const Deliver> tried = deliver;
        lock.unlock();
        const bool delivered = (*tried)(text);
        lock.lock();
        if (delivered) break;
        changed.wait_for(lock, pause, [&] { return closed || deliver != tried; });
        if (closed) return;
      }
      delivering = false;
      lastDelivery = Clock::now();
      changed.notify_all();
    }
  }

  std::size_t capacity = 0;
  std::mutex mutex;  // It guards all that follows.
  std::condition_variable changed;
  std::shared_ptr<const Deliver> deliver;
  std::deque<std::string> texts;
  bool delivering = false;
  bool closed = false;
  std::uint64_t dropped = 0;
  Clock::time_point lastDelivery;
};

Outbox::Outbox(std::size_t capacity, Deliver deliver) : queue_(std::make_shared<Queue>()) {
  queue_->capacity = capacity;
  redirect(std::move(deliver));
  std::thread([queue = queue_] { queue->serve(); }).detach();
}

Outbox::~Outbox() {
  const std::scoped_lock lock(queue_->mutex);
  queue_->closed = true;
  queue_->changed.notify_all();
}

void Outbox::redirect(Deliver deliver) {
  const std::scoped_lock lock(queue_->mutex);
  queue_->deliver = std::make_shared<const Deliver>(std::move(deliver));
  queue_->changed.notify_all();
}

bool Outbox::push(std::string text) {
  const std::scoped_lock lock(queue_->mutex);
  const bool full = queue_->texts.size() >= queue_->capacity;
  if (full) {
    queue_->texts.pop_front();
    ++queue_->dropped;
  }
  queue_->texts.push_back(std::move(text));
  queue_->changed.notify_all();
  return !full;
}

bool Outbox::isHalfFull() const {
  const std::scoped_lock lock(queue_->mutex);
  return 2 * queue_->texts.size() >= queue_->capacity;
}

std::uint64_t Outbox::dropped() const {
  const std::scoped_lock lock(queue_->mutex);
  return queue_->dropped;
}

std::size_t Outbox::flush(std::chrono::duration<double> patience) {
  const Clock::time_point began = Clock::now();
  Clock::time_point deadline = Clock::time_point::max();
  std::unique_lock lock(queue_->mutex);
  while (true) {
    const std::size_t left = queue_->texts.size() + (queue_->delivering ? 1 : 0);
    const Clock::time_point now = Clock::now();
    if (stopRequested()) deadline = std::min(deadline, now + kLastChance);
    if (left == 0 || now > deadline || now - std::max(began, queue_->lastDelivery) > patience)
      return left;
    queue_->changed.wait_for(lock, 100ms);
  }
}

}  // namespace platematte::cli
