#include "watch/web/server.h"

#include <libsoup/soup.h>

#include <future>
#include <thread>

#include "common/errors.h"
#include "watch/web/access.h"
#include "watch/web/routes.h"

namespace platematte::cli {
namespace {

/// A client that neither sends nor takes anything for so long is dropped.
constexpr guint kIdleSeconds = 20;

/// The page runs nothing and loads nothing but what comes from this server.
constexpr const char* kContentPolicy =
    "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'";

const char* hostOf(SoupServerMessage* message) {
  return soup_message_headers_get_one(soup_server_message_get_request_headers(message), "Host");
}

void send(SoupServerMessage* message, const Response& response) {
  SoupMessageHeaders* headers = soup_server_message_get_response_headers(message);
  soup_server_message_set_status(message, response.status, nullptr);
  soup_message_headers_replace(headers, "Content-Type", response.type.c_str());
  soup_message_headers_replace(headers, "Cache-Control", "no-store");
  soup_message_headers_replace(headers, "Content-Security-Policy", kContentPolicy);
  soup_message_headers_replace(headers, "Cross-Origin-Resource-Policy", "same-origin");
  soup_message_headers_replace(headers, "X-Content-Type-Options", "nosniff");
  for (const auto& [name, value] : response.headers)
    soup_message_headers_replace(headers, name.c_str(), value.c_str());
  if (g_bytes_get_size(response.body.get()) > 0)
    soup_message_body_append_bytes(soup_server_message_get_response_body(message),
                                   response.body.get());
}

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
    soup_server_disconnect(server_.get());
    server_.reset();
    while (g_main_context_iteration(context_.get(), FALSE) != FALSE) {
    }
    g_main_context_pop_thread_default(context_.get());
  }

  void setUp() {
    server_.reset(soup_server_new("server-header", "platematte", nullptr));
    // No request has a use for its body, which would otherwise pile up in memory.
    const auto started = +[](SoupServer*, SoupServerMessage* message, gpointer) {
      soup_message_body_set_accumulate(soup_server_message_get_request_body(message), FALSE);
    };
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
      try {
        send(message, static_cast<Engine*>(self)->answer(message, path, query));
      } catch (const std::exception& error) {
        send(message, Response::text(500, error.what()));
      }
    };
    soup_server_add_handler(server_.get(), nullptr, handler, this, nullptr);
  }

  Response answer(SoupServerMessage* message, const char* path, GHashTable* query) const {
    if (!site_) return Response::text(503, "starting");
    if (!isOwnHost(hostOf(message), site_->config))
      return Response::text(403, "this host name is not in web.allowed-hosts");
    const std::string_view method = soup_server_message_get_method(message);
    if (method != "GET" && method != "HEAD") {
      Response refusal = Response::text(405, "nothing can be changed here");
      refusal.headers["Allow"] = "GET, HEAD";
      return refusal;
    }
    Request request{path};
    const auto copy = [](gpointer name, gpointer value, gpointer parameters) {
      static_cast<Request::Query*>(parameters)
          ->emplace(static_cast<const char*>(name), static_cast<const char*>(value));
    };
    if (query != nullptr) g_hash_table_foreach(query, copy, &request.query);
    return route(request, *site_);
  }

  void accept(GSocketConnection* connection) {
    if (*connections_ >= kMostConnections) return;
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

  std::unique_ptr<GMainContext, void (*)(GMainContext*)> context_{g_main_context_new(),
                                                                  g_main_context_unref};
  gst::Handle<SoupServer> server_;
  gst::Handle<GSocketService> listener_;
  WebConfig listening_;  // Its host and port are those that were asked for.
  std::string url_;
  std::optional<Site> site_;
  std::shared_ptr<int> connections_ = std::make_shared<int>(0);  // A connection may outlive this.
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
