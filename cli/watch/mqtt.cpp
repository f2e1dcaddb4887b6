#include "watch/mqtt.h"

#include <mosquitto.h>

#include <deque>
#include <nlohmann/json.hpp>
#include <thread>

#include "common/errors.h"

namespace platematte::cli {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

constexpr int kKeepAliveSeconds = 5;
/// Events that wait for a broker that is away. The oldest go first.
constexpr std::size_t kMostWaiting = 1000;
constexpr int kMostUnconfirmed = 20;

/// Home Assistant allows only letters, digits, - and _ in an id.
std::string idFor(const std::string& text) {
  std::string id;
  for (const unsigned char letter : text) {
    id += g_ascii_isalnum(letter) || letter == '-'
              ? std::string(1, static_cast<char>(letter))
              : gst::takeString(g_strdup_printf("_%02x", letter));
  }
  return id;
}

class MosquittoClient : public Mqtt {
 public:
  MosquittoClient(const MqttConfig& config, const std::string& camera, Warnings& warnings)
      : config_(config),
        topic_(config.topic + "/" + camera),
        warnings_(warnings),
        client_(mosquitto_new(nullptr, true, this), mosquitto_destroy) {
    if (!client_) throw Failure("cannot set up MQTT");
    if (!config.user.empty())
      mosquitto_username_pw_set(client_.get(), config.user.c_str(), config.password.c_str());
    const std::string_view gone = "offline";
    mosquitto_will_set(client_.get(), (topic_ + "/status").c_str(), static_cast<int>(gone.size()),
                       gone.data(), 1, true);
    mosquitto_connect_callback_set(client_.get(), [](mosquitto*, void* self, int refusal) {
      static_cast<MosquittoClient*>(self)->refusal_ = refusal;
    });
    mosquitto_publish_callback_set(client_.get(), [](mosquitto*, void* self, int) {
      --static_cast<MosquittoClient*>(self)->unconfirmed_;
    });

    const std::string id = idFor(config.topic) + "_" + idFor(camera);
    const nlohmann::json sensor{{"name", "Occupancy"},
                                {"unique_id", id},
                                {"device_class", "occupancy"},
                                {"state_topic", topic_ + "/occupancy"},
                                {"availability_topic", topic_ + "/status"},
                                {"device",
                                 {{"identifiers", nlohmann::json::array({id})},
                                  {"name", camera},
                                  {"model", "platematte"},
                                  {"sw_version", PLATEMATTE_VERSION}}}};
    if (!config.discovery.empty())
      retained_[config.discovery + "/binary_sensor/" + id + "/config"] = sensor.dump();
    retained_[topic_ + "/status"] = "offline";
    retained_[topic_ + "/occupancy"] = "OFF";
    thread_ = std::jthread([this](const std::stop_token& stop) { serve(stop); });
  }

  void publishEvent(const std::string& json) override {
    const std::scoped_lock lock(mutex_);
    if (events_.size() == kMostWaiting) events_.pop_front();
    events_.push_back(json);
  }
  void setOnline(bool online) override { retain("/status", online ? "online" : "offline"); }
  void setOccupied(bool occupied) override { retain("/occupancy", occupied ? "ON" : "OFF"); }

 private:
  void retain(const std::string& topic, const std::string& value) {
    const std::scoped_lock lock(mutex_);
    retained_[topic_ + topic] = value;
  }

  void publish(const std::string& topic, const std::string& payload, bool retain) {
    ++unconfirmed_;
    mosquitto_publish(client_.get(), nullptr, topic.c_str(), static_cast<int>(payload.size()),
                      payload.data(), 1, retain);
  }

  /// Returns whether there is nothing left to send or to be confirmed.
  bool sendWhatIsDue(std::map<std::string, std::string>& sent) {
    const std::scoped_lock lock(mutex_);
    for (const auto& [topic, value] : retained_) {
      if (sent[topic] != value) publish(topic, sent[topic] = value, true);
    }
    for (; !events_.empty() && unconfirmed_ < kMostUnconfirmed; events_.pop_front())
      publish(topic_ + "/event", events_.front(), false);
    return events_.empty() && unconfirmed_ <= 0;
  }

  /// One connection, to its end. Returns why it ended, or nothing if we are stopping.
  std::string converse(const std::stop_token& stop) {
    refusal_.reset();
    unconfirmed_ = 0;
    std::map<std::string, std::string> sent;
    Clock::time_point lastChance = Clock::time_point::max();
    int status = mosquitto_connect_async(client_.get(), config_.host.c_str(), config_.port,
                                         kKeepAliveSeconds);
    for (; status == MOSQ_ERR_SUCCESS; status = mosquitto_loop(client_.get(), 50, 1)) {
      const bool stopping = stop.stop_requested();
      const bool settled = refusal_ == 0 && sendWhatIsDue(sent);
      if (stopping) lastChance = std::min(lastChance, Clock::now() + 1s);
      if ((stopping && settled) || Clock::now() > lastChance) return "";
    }
    if (refusal_.value_or(0) != 0) return mosquitto_connack_string(refusal_.value_or(0));
    return status == MOSQ_ERR_KEEPALIVE ? "it does not answer" : mosquitto_strerror(status);
  }

  void serve(const std::stop_token& stop) {
    do {
      const std::string reason = converse(stop);
      if (reason.empty()) return;
      warnings_.warn("mqtt", "no connection to the MQTT broker at " + config_.host + ": " + reason);
      for (int waited = 0; waited < 20 && !stop.stop_requested(); ++waited)
        std::this_thread::sleep_for(50ms);
    } while (!stop.stop_requested());
  }

  MqttConfig config_;
  std::string topic_;
  Warnings& warnings_;

  // The thread's own.
  std::unique_ptr<mosquitto, void (*)(mosquitto*)> client_;
  std::optional<int> refusal_;  // the broker's answer to the connection; 0 is none
  int unconfirmed_ = 0;

  std::mutex mutex_;  // guards these two
  std::map<std::string, std::string> retained_;
  std::deque<std::string> events_;

  std::jthread thread_;
};

}  // namespace

std::unique_ptr<Mqtt> Mqtt::connect(const MqttConfig& config, const std::string& camera,
                                    Warnings& warnings) {
  static const int started = mosquitto_lib_init();
  if (started != MOSQ_ERR_SUCCESS) throw Failure("cannot set up MQTT");
  return std::make_unique<MosquittoClient>(config, camera, warnings);
}

}  // namespace platematte::cli
