#include "watch/mqtt_client.h"

#include <mosquitto.h>
#include <poll.h>

#include <atomic>
#include <deque>
#include <future>
#include <thread>
#include <utility>

#include "common/errors.h"
#include "watch/console.h"

namespace platematte::cli {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

constexpr int kKeepAliveSeconds = 5;
constexpr int kTickMilliseconds = 50;
constexpr auto kRetryPause = 1s;
constexpr auto kLastChance = 1s;
/// Messages that wait for a broker that is away. The oldest go first.
constexpr std::size_t kMostWaiting = 1000;
constexpr int kMostUnconfirmed = 20;
/// A broker hangs up on a packet that is too large, and does not say why. So that is taken to be
/// the cause when this many connections in a row are lost with a large value on its way.
constexpr int kLossesThatBlameSize = 2;

const char* textOrNull(const fs::path& file) { return file.empty() ? nullptr : file.c_str(); }

/// A broker drops an old connection at once only for the same id, and its will must not come after
/// the new one has said "online". Every broker takes an id of 23 letters and digits.
std::string clientIdFor(const std::string& willTopic) {
  const std::string digest =
      gst::takeString(g_compute_checksum_for_string(G_CHECKSUM_SHA256, willTopic.c_str(), -1));
  return ("platematte" + digest).substr(0, 23);
}

/// What a client and its thread share. The thread keeps it alive, and may outlast the client.
class Session {
 public:
  Session(MqttConfig config, std::string willTopic, std::string owner)
      : config_(std::move(config)), willTopic_(std::move(willTopic)), warnings_(std::move(owner)) {}

  void publish(const std::string& topic, const std::string& payload) {
    const std::scoped_lock lock(mutex_);
    if (waiting_.size() == kMostWaiting) {
      waiting_.pop_front();
      warnings_.warn("full", "too many events wait for the MQTT broker, so the oldest are dropped");
    }
    waiting_.emplace_back(topic, payload);
  }

  void retain(const std::string& topic, const std::string& payload) {
    const std::scoped_lock lock(mutex_);
    const auto [value, isNew] = retained_.try_emplace(topic);
    if (!isNew && value->second == payload) return;
    value->second = payload;
    changed_.insert(topic);
  }

  void retainLarge(const std::string& topic, MqttClient::Shrinkable payload) {
    const std::scoped_lock lock(mutex_);
    large_ = {topic, std::move(payload)};
    largeChanged_ = true;
  }

  void stop() { stopping_ = true; }

  std::vector<std::string> takeWaiting() {
    const std::scoped_lock lock(mutex_);
    std::vector<std::string> payloads;
    for (Message& message : std::exchange(waiting_, {}))
      payloads.push_back(std::move(message.second));
    return payloads;
  }

  void serve() {
    while (const std::optional<std::string> reason = converse()) {
      warnings_.warn("mqtt",
                     "no connection to the MQTT broker at " + config_.host + ": " + *reason);
      blameSize();
      for (const auto until = Clock::now() + kRetryPause; Clock::now() < until && !stopping_;)
        std::this_thread::sleep_for(50ms);
      if (stopping_) break;
    }
    client_.reset();
    requeue();
  }

 private:
  int setUp() {
    client_.reset(mosquitto_new(clientIdFor(willTopic_).c_str(), true, this));
    mosquitto* client = client_.get();
    if (client == nullptr) return MOSQ_ERR_ERRNO;
    if (!config_.user.empty())
      mosquitto_username_pw_set(client, config_.user.c_str(), config_.password.c_str());
    const std::string_view gone = "offline";
    mosquitto_will_set(client, willTopic_.c_str(), std::ssize(gone), gone.data(), 1, true);
    mosquitto_connect_callback_set(client, [](mosquitto*, void* self, int refusal) {
      static_cast<Session*>(self)->refusal_ = refusal;
    });
    mosquitto_publish_callback_set(
        client, [](mosquitto*, void* self, int id) { static_cast<Session*>(self)->confirm(id); });
    if (!config_.tls) return MOSQ_ERR_SUCCESS;
    // Only the log says why a certificate was refused.
    mosquitto_log_callback_set(client, [](mosquitto*, void* self, int level, const char* text) {
      std::string& first = static_cast<Session*>(self)->loggedError_;
      if (level == MOSQ_LOG_ERR && first.empty()) first = text;
    });
    const bool own = !config_.caFile.empty();
    mosquitto_int_option(client, MOSQ_OPT_TLS_USE_OS_CERTS, own ? 0 : 1);
    return mosquitto_tls_set(client, textOrNull(config_.caFile), own ? nullptr : "/etc/ssl/certs",
                             textOrNull(config_.certFile), textOrNull(config_.keyFile),
                             [](char*, int, int, void*) { return 0; });
  }

  /// Returns the message's id.
  int send(const std::string& topic, const std::string& payload, bool retain) {
    int id = 0;
    const int status = mosquitto_publish(client_.get(), &id, topic.c_str(), std::ssize(payload),
                                         payload.data(), 1, retain);
    if (status != MOSQ_ERR_INVAL && status != MOSQ_ERR_MALFORMED_UTF8) return id;
    warnings_.warn("topic", "MQTT does not allow the topic " + inQuotes(topic));
    return 0;
  }

  void confirm(int id) {
    unconfirmed_.erase(id);
    if (id == largeId_) largeId_ = losses_ = 0;
  }

  void blameSize() {
    if (std::exchange(largeId_, 0) == 0 || ++losses_ < kLossesThatBlameSize) return;
    losses_ = 0;
    mostBytes_ = largeBytes_ / 2;
    warnings_.warn("size", "the MQTT broker does not take a snapshot of " +
                               std::to_string(largeBytes_) + " bytes, so smaller ones are sent");
  }

  /// Returns whether it was due.
  bool sendLarge() {
    std::unique_lock lock(mutex_);
    if (!std::exchange(largeChanged_, false)) return false;
    const auto [topic, shrinkable] = large_;
    lock.unlock();
    const std::string payload = shrinkable(mostBytes_);
    largeBytes_ = payload.size();
    largeId_ = payload.empty() ? 0 : send(topic, payload, true);
    if (largeId_ != 0) unconfirmed_[largeId_];
    return true;
  }

  /// Returns whether there is nothing left to send or to be confirmed. The large value goes after
  /// all else, and so cannot keep anything from the broker.
  bool sendWhatIsDue() { return sendSmall() && !sendLarge(); }

  /// Returns whether all has been confirmed.
  bool sendSmall() {
    const std::scoped_lock lock(mutex_);
    while (!changed_.empty() && unconfirmed_.size() < kMostUnconfirmed) {
      const std::string topic = changed_.extract(changed_.begin()).value();
      if (const int id = send(topic, retained_[topic], true)) unconfirmed_[id];
    }
    for (; !waiting_.empty() && unconfirmed_.size() < kMostUnconfirmed; waiting_.pop_front()) {
      if (const int id = send(waiting_.front().first, waiting_.front().second, false))
        unconfirmed_[id] = waiting_.front();
    }
    return changed_.empty() && waiting_.empty() && unconfirmed_.empty();
  }

  /// A new connection has to be told all that the last may have missed.
  void requeue() {
    const std::scoped_lock lock(mutex_);
    for (const auto& [topic, payload] : retained_) changed_.insert(topic);
    largeChanged_ = large_.second != nullptr;
    for (auto sent = unconfirmed_.rbegin(); sent != unconfirmed_.rend(); ++sent) {
      if (sent->second && waiting_.size() < kMostWaiting) waiting_.push_front(*sent->second);
    }
    unconfirmed_.clear();
  }

  /// As mosquitto_loop(), which uses select() and so refuses descriptors from 1024 on.
  int exchange() {
    mosquitto* client = client_.get();
    const short events = mosquitto_want_write(client) ? POLLIN | POLLOUT : POLLIN;
    pollfd ready{mosquitto_socket(client), events, 0};
    poll(&ready, 1, kTickMilliseconds);
    // TLS may hold back data that poll() cannot see, so there is a read in any case.
    int status = mosquitto_loop_read(client, 1);
    if (status == MOSQ_ERR_SUCCESS && mosquitto_want_write(client))
      status = mosquitto_loop_write(client, 1);
    return status == MOSQ_ERR_SUCCESS ? mosquitto_loop_misc(client) : status;
  }

  /// One connection, to its end. Returns why it ended, or nothing if we are stopping.
  std::optional<std::string> converse() {
    refusal_.reset();
    loggedError_.clear();
    requeue();
    int status = setUp();
    // This call blocks, but unlike mosquitto_connect_async() it tries all of a host's addresses.
    if (status == MOSQ_ERR_SUCCESS)
      status =
          mosquitto_connect(client_.get(), config_.host.c_str(), config_.port, kKeepAliveSeconds);
    Clock::time_point deadline = Clock::time_point::max();
    for (; status == MOSQ_ERR_SUCCESS; status = exchange()) {
      const bool stopping = stopping_;
      const bool settled = refusal_ == 0 && sendWhatIsDue();
      if (stopping) deadline = std::min(deadline, Clock::now() + kLastChance);
      if ((stopping && settled) || Clock::now() > deadline) return std::nullopt;
    }
    if (refusal_.value_or(0) != 0) return mosquitto_connack_string(refusal_.value_or(0));
    if (!loggedError_.empty()) return loggedError_;
    return status == MOSQ_ERR_KEEPALIVE ? "it does not answer" : mosquitto_strerror(status);
  }

  using Message = std::pair<std::string, std::string>;  // A topic and a payload.

  const MqttConfig config_;
  const std::string willTopic_;
  Warnings warnings_;
  std::atomic<bool> stopping_ = false;

  // Only the thread uses these.
  std::unique_ptr<mosquitto, void (*)(mosquitto*)> client_{nullptr, mosquitto_destroy};
  std::optional<int> refusal_;  // The broker's answer to the connection, in which 0 accepts it.
  std::string loggedError_;
  std::map<int, std::optional<Message>> unconfirmed_;  // By id. A retained value needs no copy.
  int largeId_ = 0;  // Of the large value, while it is unconfirmed.
  std::size_t largeBytes_ = 0;
  int losses_ = 0;
  std::size_t mostBytes_ = SIZE_MAX;

  std::mutex mutex_;  // It guards all that follows.
  std::map<std::string, std::string> retained_;
  std::set<std::string> changed_;
  std::deque<Message> waiting_;
  std::pair<std::string, MqttClient::Shrinkable> large_;
  bool largeChanged_ = false;
};

class MosquittoClient : public MqttClient {
 public:
  explicit MosquittoClient(const std::shared_ptr<Session>& session) : session_(session) {
    std::packaged_task<void()> task([session] { session->serve(); });
    served_ = task.get_future();
    // It is never joined, as a connection to a host that does not answer blocks for minutes.
    std::thread(std::move(task)).detach();
  }
  ~MosquittoClient() override { stop(); }

  void publish(const std::string& topic, const std::string& payload) override {
    session_->publish(topic, payload);
  }
  void retain(const std::string& topic, const std::string& payload) override {
    session_->retain(topic, payload);
  }
  void retainLarge(const std::string& topic, Shrinkable payload) override {
    session_->retainLarge(topic, std::move(payload));
  }
  std::vector<std::string> leave() override {
    stop();
    return session_->takeWaiting();
  }

 private:
  void stop() {
    session_->stop();
    if (served_.valid()) std::exchange(served_, {}).wait_for(2 * kLastChance);
  }

  std::shared_ptr<Session> session_;
  std::future<void> served_;
};

}  // namespace

void MqttClient::requireSupport() {
  static const int started = mosquitto_lib_init();
  if (started != MOSQ_ERR_SUCCESS) throw Failure("cannot set up MQTT");
}

std::unique_ptr<MqttClient> MqttClient::connect(const MqttConfig& config,
                                                const std::string& willTopic,
                                                const std::string& owner) {
  requireSupport();
  return std::make_unique<MosquittoClient>(std::make_shared<Session>(config, willTopic, owner));
}

}  // namespace platematte::cli
