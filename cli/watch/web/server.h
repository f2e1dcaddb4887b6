#pragma once

#include "watch/web/site.h"

namespace platematte::cli {

/// The page's HTTP server. It has one thread, which never waits for a client.
class WebServer {
 public:
  /// More at once are turned away as they come, so that clients cannot use up the open files.
  static constexpr int kMostConnections = 64;

  /// Throws a Failure if it cannot listen there.
  explicit WebServer(const WebConfig& config);
  WebServer(const WebServer&) = delete;
  WebServer& operator=(const WebServer&) = delete;
  ~WebServer();

  /// Moves to another host and port, if they differ. If it cannot, it throws and stays.
  void listen(const WebConfig& config);
  /// Until the first call, all requests are turned away.
  void serve(Site site);

 private:
  class Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace platematte::cli
