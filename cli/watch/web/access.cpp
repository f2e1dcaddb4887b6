#include "watch/web/access.h"

#include <gio/gio.h>

namespace platematte::cli {

bool isOwnHost(const char* header, const WebConfig& config) {
  if (header == nullptr || *header == '\0') return false;
  const gst::Handle<GSocketConnectable> parsed(g_network_address_parse(header, 0, nullptr));
  if (!parsed) return false;
  const auto lowered = [](const gchar* text) { return gst::takeString(g_ascii_strdown(text, -1)); };
  const std::string name = lowered(g_network_address_get_hostname(G_NETWORK_ADDRESS(parsed.get())));
  if (name == "localhost" || config.allowedHosts.contains(name)) return true;
  // An IP address cannot be pointed anywhere else.
  if (const gst::Handle<GInetAddress> address{g_inet_address_new_from_string(name.c_str())})
    return !config.isLoopback() || g_inet_address_get_is_loopback(address.get()) != FALSE;
  const std::string machine = lowered(g_get_host_name());
  return !config.isLoopback() && (name == machine || name == machine + ".local");
}

bool isOwnOrigin(const char* secFetchSite, const char* origin, const char* host,
                 const WebConfig& config) {
  // Browsers send this only over TLS or on loopback. It holds behind a proxy that changes the Host.
  if (secFetchSite != nullptr) return std::string_view(secFetchSite) == "same-origin";
  // A browser always names the origin of a PUT.
  if (origin == nullptr) return true;
  const std::string_view url = origin;
  const std::size_t mark = url.find("://");
  if (mark == std::string_view::npos) return false;
  const std::string place(url.substr(mark + 3));
  return g_ascii_strcasecmp(place.c_str(), host) == 0 ||
         config.allowedHosts.contains(place.substr(0, place.find(':')));
}

bool isSamePassword(const std::string& given, const std::string& right) {
  // The time that two digests take to compare says nothing about the texts.
  const auto digest = [](const std::string& text) {
    return gst::takeString(g_compute_checksum_for_string(G_CHECKSUM_SHA256, text.c_str(), -1));
  };
  return digest(given) == digest(right);
}

}  // namespace platematte::cli
