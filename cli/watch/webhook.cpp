#include "watch/webhook.h"

#include <libsoup/soup.h>

#include "watch/certificates.h"

namespace platematte::cli {
namespace {

constexpr std::size_t kMostWaiting = 1000;
constexpr guint kTimeoutSeconds = 10;
constexpr std::chrono::seconds kPatienceAtEnd{3};
/// An event that the server keeps failing on must not hold up those behind it for ever.
constexpr int kMostServerErrors = 5;

/// The delivering thread's side of a webhook.
class Poster {
 public:
  explicit Poster(const WebhookConfig& config)
      : address_(config.address),
        authorization_(config.authorization),
        session_(soup_session_new_with_options("timeout", kTimeoutSeconds, "user-agent",
                                               "platematte/" PLATEMATTE_VERSION, nullptr)) {
    if (address_.location.starts_with("https")) {
      const auto refuse = [refusal = refusal_] { g_cancellable_cancel(refusal.get()); };
      soup_session_set_tls_database(session_.get(),
                                    trustedCertificates(config.caFile, refuse).get());
    }
    if (authorization_.empty() && !address_.user.empty()) {
      const std::string login = address_.user + ":" + address_.password;
      authorization_ = "Basic " + gst::takeString(g_base64_encode(
                                      reinterpret_cast<const guchar*>(login.data()), login.size()));
    }
  }

  /// Returns false if the event should be tried again.
  bool post(const std::string& json) {
    const gst::Handle<SoupMessage> message(soup_message_new("POST", address_.location.c_str()));
    if (!message) {
      warnings_.warn("url", "its URL is not valid");
      return true;
    }
    // A redirect would turn the POST into a GET, and lose the event in silence.
    soup_message_add_flags(message.get(), SOUP_MESSAGE_NO_REDIRECT);
    if (!authorization_.empty()) {
      soup_message_headers_replace(soup_message_get_request_headers(message.get()), "Authorization",
                                   authorization_.c_str());
    }
    GBytes* body = g_bytes_new(json.data(), json.size());
    soup_message_set_request_body_from_bytes(message.get(), "application/json", body);
    g_bytes_unref(body);
    gst::ErrorSlot error;
    g_cancellable_reset(refusal_.get());
    const gst::Handle<GInputStream> answer(
        soup_session_send(session_.get(), message.get(), refusal_.get(), error.out()));
    if (g_cancellable_is_cancelled(refusal_.get()) != FALSE) {
      // The connection must not be used again.
      soup_session_abort(session_.get());
      warnings_.warn("connection", "its certificate is not trusted; give it as ca-file");
      return false;
    }
    if (!answer) {
      warnings_.warn("connection", "no connection: " + address_.censored(error.message()));
      return false;
    }
    g_input_stream_close(answer.get(), nullptr, nullptr);
    const int status = soup_message_get_status(message.get());
    const bool passing = SOUP_STATUS_IS_SERVER_ERROR(status) || status == 429;
    if (passing && ++serverErrors_ < kMostServerErrors) return false;
    serverErrors_ = 0;
    if (!SOUP_STATUS_IS_SUCCESSFUL(status))
      warnings_.warn("status", "an event was refused with status " + std::to_string(status));
    return true;
  }

 private:
  Address address_;
  std::string authorization_;
  std::shared_ptr<GCancellable> refusal_{g_cancellable_new(), g_object_unref};
  gst::Handle<SoupSession> session_;
  Warnings warnings_{"webhook"};
  int serverErrors_ = 0;
};

Outbox::Deliver posterFor(const WebhookConfig& config) {
  return [poster = std::make_shared<Poster>(config)](const std::string& json) {
    return poster->post(json);
  };
}

}  // namespace

Webhook::Webhook(const WebhookConfig& config) : outbox_(kMostWaiting, posterFor(config)) {}

void Webhook::configure(const WebhookConfig& config) { outbox_.redirect(posterFor(config)); }

void Webhook::post(const std::string& json) {
  if (!outbox_.push(json))
    warnings_.warn("full", "too many events wait, so the oldest are dropped");
}

void Webhook::flush() {
  if (const std::size_t left = outbox_.flush(kPatienceAtEnd))
    warnings_.warn("end", std::to_string(left) + " events were not delivered");
}

}  // namespace platematte::cli
