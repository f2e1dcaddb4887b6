#include "watch/web/server.h"

#include <future>
#include <thread>
#include <utility>

#include "common/errors.h"
#include "watch/web/access.h"
#include "watch/web/exchange.h"
#include "watch/web/routes.h"

namespace platematte::cli {
namespace {

/// A client that neither sends nor takes anything for so long is dropped.
constexpr guint kIdleSeconds = 20;
/// How often a request that has no answer yet is tried again.
constexpr guint kRetryMilliseconds = 50;

constexpr std::string_view kTooMany =
    "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Length: 0\r\n\r\n";

const char* hostOf(SoupServerMessage* message) { return headerOf(message, "Host"); }

}  // namespace

/// All but the constructor, the destructor and call() runs on the server's thread.
class WebServer::Engine {
 public:
  Engine() : thread_([this] { run(); }) {}
  ~Engine() {
    call([this] { running_ = false; });
    thread_.join();
  }

  /// Runs work() on the server's thread, and waits for it.
  void call(const std::function<void()>& work) {
    auto* task = new std::packaged_task<void()>(work);
    std::future<void> done = task->get_future();
    GSource* source = g_idle_source_new();
    g_source_set_priority(source, G_PRIORITY_HIGH);
    const auto once = [](gpointer data) -> gboolean {
      const std::unique_ptr<std::packaged_task<void()>> owned(
          static_cast<std::packaged_task<void()>*>(data));
      (*owned)();
      return G_SOURCE_REMOVE;
    };
    g_source_set_callback(source, once, task, nullptr);
    g_source_attach(source, context_.get());
    g_source_unref(source);
    done.get();
  }

  void listen(const WebConfig& config) {
    const WebConfig before = listening_;
    if (listener_ && config.host == before.host && config.port == before.port) return;
    // One port cannot be held for two hosts at once if either is that of all addresses.
    if (config.port == before.port) closeListener();
    try {
      open(config);
    } catch (const Failure&) {
      if (!listener_ && site_) open(before);
      throw;
    }
    // The old password, or none, must not serve at the new place.
    site_.reset();
  }

  void serve(Site site) {
    if (!site_) printNotice("the page is at " + url_);
    site_ = std::move(site);
  }

 private:
  void open(const WebConfig& config) {
    const std::string host =
        config.host.find(':') != std::string::npos ? "[" + config.host + "]" : config.host;
    const std::string place = host + ":" + std::to_string(config.port);
    gst::Handle<GSocketService> listener(g_socket_service_new());
    g_socket_listener_set_backlog(G_SOCKET_LISTENER(listener.get()), kMostConnections);
    const gst::Handle<GSocketAddress> address(
        g_inet_socket_address_new_from_string(config.host.c_str(), config.port));
    GSocketAddress* effective = nullptr;
    gst::ErrorSlot error;
    if (g_socket_listener_add_address(G_SOCKET_LISTENER(listener.get()), address.get(),
                                      G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, nullptr,
                                      &effective, error.out()) == FALSE)
      throw Failure("the page cannot listen at " + place + ": " + error.message());
    const gst::Handle<GSocketAddress> bound(effective);
    const auto incoming =
        +[](GSocketService*, GSocketConnection* connection, GObject*, Engine* self) -> gboolean {
      self->accept(connection);
      return TRUE;
    };
    g_signal_connect(listener.get(), "incoming", G_CALLBACK(incoming), this);
    closeListener();
    listener_ = std::move(listener);
    listening_ = config;
    const int port = g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(bound.get()));
    url_ = "http://" + host + ":" + std::to_string(port) + "/";
  }

  void run() {
    g_main_context_push_thread_default(context_.get());
    setUp();
    while (running_) g_main_context_iteration(context_.get(), TRUE);
    closeListener();
    site_.reset();
    retryWaiting();
    soup_server_disconnect(server_.get());
    server_.reset();
    while (g_main_context_iteration(context_.get(), FALSE) != FALSE) {
    }
    g_main_context_pop_thread_default(context_.get());
  }

  void setUp() {
    server_.reset(soup_server_new("server-header", "platematte", nullptr));
    const auto started =
        +[](SoupServer*, SoupServerMessage* message, gpointer) { prepare(message); };
    g_signal_connect(server_.get(), "request-started", G_CALLBACK(started), nullptr);

    const gst::Handle<SoupAuthDomain> domain(
        soup_auth_domain_basic_new("realm", "platematte", nullptr));
    soup_auth_domain_add_path(domain.get(), "/");
    // A request with a foreign Host is refused later, without the user being asked for a password.
    const auto guarded = [](SoupAuthDomain*, SoupServerMessage* message,
                            gpointer self) -> gboolean {
      const std::optional<Site>& site = static_cast<Engine*>(self)->site_;
      return site && !site->config.password.empty() && isOwnHost(hostOf(message), site->config);
    };
    soup_auth_domain_set_filter(domain.get(), guarded, this, nullptr);
    const auto admitted = [](SoupAuthDomain*, SoupServerMessage*, const char* /*user*/,
                             const char* password, gpointer self) -> gboolean {
      const std::optional<Site>& site = static_cast<Engine*>(self)->site_;
      return site && isSamePassword(password, site->config.password);
    };
    soup_auth_domain_basic_set_auth_callback(domain.get(), admitted, this, nullptr);
    soup_server_add_auth_domain(server_.get(), domain.get());

    const auto handler = [](SoupServer*, SoupServerMessage* message, const char* path,
                            GHashTable* query, gpointer self) {
      static_cast<Engine*>(self)->handle(message, requestOf(message, path, query));
    };
    soup_server_add_handler(server_.get(), nullptr, handler, this, nullptr);
  }

  /// Nothing if it must be tried again.
  std::optional<Response> answer(SoupServerMessage* message, const Request& request) try {
    if (!site_) return Response::text(503, "starting or stopping");
    if (!isOwnHost(hostOf(message), site_->config))
      return Response::text(403, "this host name is not in web.allowed-hosts");
    const std::string_view method = soup_server_message_get_method(message);
    const bool changes = request.path == kLayoutPath;
    if (changes ? method != "PUT" : method != "GET" && method != "HEAD") {
      Response refusal = Response::text(405, "this method is not allowed here");
      refusal.headers["Allow"] = changes ? "PUT" : "GET, HEAD";
      return refusal;
    }
    if (!changes) return route(request, *site_, mp4s_);
    if (!isOwnOrigin(headerOf(message, "Sec-Fetch-Site"), headerOf(message, "Origin"),
                     hostOf(message), site_->config))
      return Response::text(403, "only the page itself may save a layout");
    return saveLayout(request, *site_);
  } catch (const std::exception& error) {
    return Response::text(500, error.what());
  }

  void handle(SoupServerMessage* message, const std::optional<Request>& request) {
    if (auto response = request ? answer(message, *request)
                                : Response::text(413, "the body is too long, or has no length")) {
      send(message, std::move(*response));
      return;
    }
    soup_server_message_pause(message);
    const auto finished =
        +[](SoupServerMessage* gone, Engine* self) { self->waiting_.erase(gone); };
    g_signal_connect(message, "finished", G_CALLBACK(finished), this);
    waiting_[message] = {gst::Handle<SoupServerMessage>(g_object_ref(message)), *request};
    if (std::exchange(retrying_, true)) return;
    GSource* timer = g_timeout_source_new(kRetryMilliseconds);
    const auto retry = [](gpointer self) -> gboolean {
      return static_cast<Engine*>(self)->retryWaiting();
    };
    g_source_set_callback(timer, retry, this, nullptr);
    g_source_attach(timer, context_.get());
    g_source_unref(timer);
  }

  /// Returns whether any still wait.
  bool retryWaiting() {
    std::erase_if(waiting_, [this](const auto& waiting) {
      std::optional<Response> response = answer(waiting.first, waiting.second.request);
      if (!response) return false;
      g_signal_handlers_disconnect_by_data(waiting.first, this);
      send(waiting.first, std::move(*response));
      soup_server_message_unpause(waiting.first);
      return true;
    });
    return retrying_ = !waiting_.empty();
  }

  void accept(GSocketConnection* connection) {
    if (*connections_ >= kMostConnections) {
      g_socket_send_with_blocking(g_socket_connection_get_socket(connection), kTooMany.data(),
                                  kTooMany.size(), FALSE, nullptr, nullptr);
      return;
    }
    ++*connections_;
    using Count = std::shared_ptr<int>;
    g_object_set_data_full(
        G_OBJECT(connection), "count", new Count(connections_),
        [](gpointer data) { --**std::unique_ptr<Count>(static_cast<Count*>(data)); });
    g_socket_set_timeout(g_socket_connection_get_socket(connection), kIdleSeconds);
    const gst::Handle<GSocketAddress> local(
        g_socket_connection_get_local_address(connection, nullptr));
    const gst::Handle<GSocketAddress> remote(
        g_socket_connection_get_remote_address(connection, nullptr));
    if (local && remote)
      soup_server_accept_iostream(server_.get(), G_IO_STREAM(connection), local.get(), remote.get(),
                                  nullptr);
  }

  void closeListener() {
    if (!listener_) return;
    g_socket_service_stop(listener_.get());
    g_socket_listener_close(G_SOCKET_LISTENER(listener_.get()));
    listener_.reset();
  }

  struct Waiting {
    gst::Handle<SoupServerMessage> message;
    Request request;
  };

  std::unique_ptr<GMainContext, void (*)(GMainContext*)> context_{g_main_context_new(),
                                                                  g_main_context_unref};
  gst::Handle<SoupServer> server_;
  gst::Handle<GSocketService> listener_;
  WebConfig listening_;  // Its host and port are those that were asked for.
  std::string url_;
  std::optional<Site> site_;
  std::shared_ptr<int> connections_ = std::make_shared<int>(0);  // A connection may outlive this.
  Mp4Cache mp4s_;
  std::map<SoupServerMessage*, Waiting> waiting_;
  bool retrying_ = false;
  bool running_ = true;
  std::thread thread_;
};

WebServer::WebServer(const WebConfig& config) : engine_(std::make_unique<Engine>()) {
  listen(config);
}

WebServer::~WebServer() = default;

void WebServer::listen(const WebConfig& config) {
  engine_->call([&] { engine_->listen(config); });
}

void WebServer::serve(Site site) {
  engine_->call([&] { engine_->serve(std::move(site)); });
}

}  // namespace platematte::cli
