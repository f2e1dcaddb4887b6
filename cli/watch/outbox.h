#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>

namespace platematte::cli {

/// A bounded queue of texts, and a thread that delivers them in order. A receiver that stalls holds
/// up no sender, nor the end of the program, as the thread is never joined. Thread-safe.
class Outbox {
 public:
  /// Returns false to be given the text again later. It must own all that it uses.
  using Deliver = std::function<bool(const std::string& text)>;

  Outbox(std::size_t capacity, Deliver deliver);
  Outbox(const Outbox&) = delete;
  Outbox& operator=(const Outbox&) = delete;
  /// What is left is delivered up to the first failure.
  ~Outbox();

  /// What waits goes to another receiver, and is tried at once.
  void redirect(Deliver deliver);
  /// Returns false if the oldest text had to be dropped to make room.
  bool push(std::string text);
  /// Whether a sender that is able to wait had better do so.
  [[nodiscard]] bool isHalfFull() const;
  [[nodiscard]] std::uint64_t dropped() const;

  /// Waits until all is delivered, or nothing has been for `patience`. Once the program is to stop,
  /// it waits two seconds at most. Returns how many texts are left.
  std::size_t flush(std::chrono::duration<double> patience);

 private:
  struct Queue;
  std::shared_ptr<Queue> queue_;
};

}  // namespace platematte::cli
