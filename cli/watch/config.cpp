#include "watch/config.h"

#include <fstream>

#include "watch/certificates.h"
#include "watch/config_layout.h"

namespace platematte::cli {
namespace {

using Remarks = std::vector<std::string>;

Address readUrlOrPath(const Entry& entry) {
  // Variables are filled in after the login has been split off, so a password may hold anything.
  const std::string literal = entry.literal();
  const bool url = literal.find("://") != std::string::npos;
  const std::string typed = url ? literal : entry.text();
  Address address = entry.blamedFor([&] { return Address::parse(typed); });
  for (std::string* part : {&address.location, &address.user, &address.password}) {
    if (url) *part = entry.expanded(*part);
  }
  if (address.kind != Address::Kind::file) return address;
  const std::string name = std::exchange(address.location, entry.resolved(address.location));
  entry.blamedFor([&] { refuseMistypedUrl(name, address.location); });
  return address;
}

fs::path readCaFile(const Entry& entry) {
  fs::path file = entry.path();
  entry.blamedFor([&] { trustedCertificates(file); });
  return file;
}

/// The path of a file that must be readable now.
fs::path readExistingPath(const Entry& entry) {
  fs::path file = entry.path();
  if (!std::ifstream(file))
    entry.refuse("cannot read " + inQuotes(file) + ": " + g_strerror(errno));
  return file;
}

SourceConfig readSource(const Entry& owner, const Entries& entries) {
  SourceConfig source{readUrlOrPath(require(owner, entries, "source"))};
  Address& address = source.address;
  if (const Entry* entry = find(entries, "user")) address.user = entry->text();
  if (const Entry* entry = find(entries, "password")) address.password = entry->text();
  if (const Entry* entry = find(entries, "ca-file")) {
    if (!address.isNetwork())
      entry->refuse("only an rtsps:// or https:// source has a certificate");
    source.caFile = readCaFile(*entry);
    std::ifstream stream(source.caFile);
    std::getline(stream, source.certificates, '\0');
  }
  for (const char* key : {"device-size", "device-fps"}) {
    if (entries.contains(key) && address.kind != Address::Kind::device)
      entries.at(key).refuse("only a /dev/video* source has this; max-fps limits any source");
  }
  if (const Entry* entry = find(entries, "device-size")) {
    const std::vector<Entry> sides = entry->list("[width, height]");
    if (sides.size() != 2) entry->refuse("it must be [width, height]");
    source.mode.width = static_cast<int>(sides[0].number(1, 16384));
    source.mode.height = static_cast<int>(sides[1].number(1, 16384));
  }
  if (const Entry* entry = find(entries, "device-fps")) source.mode.rate = entry->number(0.1, 1000);
  return source;
}

std::set<Output> readOutputs(const Entry* entry, const Config& config) {
  struct Kind {
    Output output;
    bool possible;
    const char* table;
  };
  const bool storage = config.storage.has_value();
  const std::map<std::string, Kind> kinds{
      {"snapshot", {Output::snapshot, storage, "a [storage]"}},
      {"cutout", {Output::cutout, storage, "a [storage]"}},
      {"clip", {Output::clip, storage, "a [storage]"}},
      {"mqtt", {Output::mqtt, config.mqtt.has_value(), "an [mqtt]"}},
      {"webhook", {Output::webhook, config.webhook.has_value(), "a [webhook]"}}};
  std::set<Output> outputs;
  for (const auto& [name, kind] : kinds) {
    if (entry == nullptr && kind.possible) outputs.insert(kind.output);
  }
  for (const Entry& item : entry != nullptr ? entry->list() : std::vector<Entry>()) {
    const std::string name = item.literal();
    if (!kinds.contains(name))
      item.refuse("there is no output " + inQuotes(name) +
                  "; there are snapshot, cutout, clip, mqtt, webhook");
    const Kind& kind = kinds.at(name);
    if (!kind.possible) item.refuse(name + " needs " + kind.table + " table");
    outputs.insert(kind.output);
  }
  return outputs;
}

void checkLogin(const Entries& entries, const std::string& user, Remarks& warnings) {
  if (const Entry* password = find(entries, "password"); password != nullptr && user.empty())
    warnings.push_back(password->placed("without a user, it is not sent"));
}

CameraConfig readCamera(const Entry& owner, Config& config) {
  std::vector<std::string> keys{"name",         "source",      "user",       "password",
                                "ca-file",      "device-size", "device-fps", "max-fps",
                                "plate",        "properties",  "outputs",    "end-still-after",
                                "tamper-after", "timeout"};
  keys.insert(keys.end(), kLayoutKeys.begin(), kLayoutKeys.end());
  const Entries entries = owner.table(keys);
  const std::string name = require(owner, entries, "name").text();
  CameraConfig camera{.name = name, .label = name, .source = readSource(owner, entries)};
  checkLogin(entries, camera.source.address.user, config.warnings);
  if (!isSafeName(name))
    entries.at("name").refuse(
        "a name has 1 to 64 characters, none of / \\ + # and no . or $ in front");
  for (const CameraConfig& other : config.cameras) {
    if (other.name == name) entries.at("name").refuse("another camera has this name");
  }
  if (const Entry* entry = find(entries, "end-still-after"))
    camera.endStillAfter = entry->number(0, 1e9);
  if (const Entry* entry = find(entries, "tamper-after"))
    camera.tamperAfter = entry->number(0, 1e9);
  if (const Entry* entry = find(entries, "timeout")) camera.timeout = entry->number(0.5, 3600);
  if (const Entry* entry = find(entries, "max-fps")) camera.maxRate = entry->number(0.1, 1000);
  if (const Entry* entry = find(entries, "plate")) {
    camera.plate = entry->path();
    entry->blamedFor([&] { checkSettings({{"plate", camera.plate}}); });
  }
  for (const auto& [key, entry] : tableOf(entries, "properties")) {
    if (key == "plate") entry.refuse("the plate is a key of the camera itself");
    const Setting& setting = camera.properties.emplace_back(
        key, key == "ignore-mask" ? entry.path().string() : entry.asTyped());
    entry.blamedFor([&] { checkSettings({setting}); });
  }
  camera.layout = readLayout(entries);
  camera.outputs = readOutputs(find(entries, "outputs"), config);
  return camera;
}

StorageConfig readStorage(const Entry& owner) {
  const Entries entries = owner.table({"folder", "limit-mb", "keep-days"});
  StorageConfig storage{require(owner, entries, "folder").path()};
  if (const Entry* entry = find(entries, "limit-mb"))
    storage.limitBytes = static_cast<std::uintmax_t>(entry->number(0.01, 1e9) * 1e6);
  if (const Entry* entry = find(entries, "keep-days")) storage.keepDays = entry->number(0, 1e5);
  return storage;
}

void readMqttTls(const Entry& owner, const Entries& entries, MqttConfig& mqtt) {
  if (const Entry* entry = find(entries, "ca-file")) mqtt.caFile = readCaFile(*entry);
  if (entries.contains("cert-file") || entries.contains("key-file")) {
    mqtt.certFile = readExistingPath(require(owner, entries, "cert-file"));
    mqtt.keyFile = readExistingPath(require(owner, entries, "key-file"));
  }
  const bool implied = !mqtt.caFile.empty() || !mqtt.certFile.empty();
  const Entry* tls = find(entries, "tls");
  mqtt.tls = tls != nullptr ? tls->flag() : implied;
  if (implied && !mqtt.tls) entries.at("tls").refuse("a certificate is of no use without TLS");
  if (mqtt.tls) mqtt.port = 8883;
}

MqttConfig readMqtt(const Entry& owner, Remarks& warnings) {
  const Entries entries = owner.table({"host", "port", "user", "password", "topic", "discovery",
                                       "snapshots", "tls", "ca-file", "cert-file", "key-file"});
  const Entry& host = require(owner, entries, "host");
  MqttConfig mqtt{host.text()};
  if (resemblesUrl(mqtt.host)) host.refuse("it is a name or an IP address, and not a URL");
  readMqttTls(owner, entries, mqtt);
  if (const Entry* entry = find(entries, "port"))
    mqtt.port = static_cast<int>(entry->number(1, 65535));
  if (const Entry* entry = find(entries, "user")) mqtt.user = entry->text();
  if (const Entry* entry = find(entries, "password")) mqtt.password = entry->text();
  checkLogin(entries, mqtt.user, warnings);
  if (const Entry* entry = find(entries, "snapshots")) mqtt.snapshots = entry->flag();
  for (const auto& [key, topic] :
       {std::pair{"topic", &mqtt.topic}, std::pair{"discovery", &mqtt.discovery}}) {
    const Entry* entry = find(entries, key);
    if (entry == nullptr) continue;
    *topic = entry->text();
    if (topic->find_first_of("+#") != std::string::npos || mqtt.topic.empty())
      entry->refuse("a topic has no + or #, and is not empty");
  }
  return mqtt;
}

WebhookConfig readWebhook(const Entry& owner) {
  const Entries entries = owner.table({"url", "authorization", "ca-file"});
  const Entry& url = require(owner, entries, "url");
  const char* const rule = "it must be a URL that starts with http:// or https://";
  if (g_ascii_strncasecmp(url.text().c_str(), "http", 4) != 0) url.refuse(rule);
  WebhookConfig webhook{readUrlOrPath(url)};
  const Address& address = webhook.address;
  if (address.kind != Address::Kind::http || address.host().empty() ||
      g_uri_is_valid(address.location.c_str(), G_URI_FLAGS_ENCODED, nullptr) == FALSE)
    url.refuse(rule);
  if (const Entry* entry = find(entries, "authorization")) {
    webhook.authorization = entry->text();
    if (webhook.authorization.find_first_of("\r\n") != std::string::npos)
      entry->refuse("it must be one line");
  }
  if (const Entry* entry = find(entries, "ca-file")) webhook.caFile = readCaFile(*entry);
  return webhook;
}

/// A Host header is compared by its name alone.
std::string readAllowedHost(const Entry& entry, Remarks& warnings) {
  std::string text = gst::takeString(g_ascii_strdown(entry.text().c_str(), -1));
  if (g_hostname_is_ip_address(text.c_str()) != FALSE) return text;
  const std::string url = text.find("://") != std::string::npos ? text : "http://" + text;
  gchar* host = nullptr;
  g_uri_split(url.c_str(), G_URI_FLAGS_NONE, nullptr, nullptr, &host, nullptr, nullptr, nullptr,
              nullptr, nullptr);
  std::string name = gst::takeString(host);
  if (name.empty() || name.starts_with('.') || name.find_first_of("* ,") != std::string::npos) {
    warnings.push_back(entry.placed("an entry is one whole host name, so this one never matches"));
  } else if (name != text) {
    warnings.push_back(entry.placed("an entry is a host name without a scheme, port or path, so " +
                                    inQuotes(name) + " is allowed"));
  }
  return name;
}

WebConfig readWeb(const Entry& owner, Remarks& warnings) {
  const Entries entries = owner.table({"host", "port", "password", "allowed-hosts"});
  WebConfig web;
  if (const Entry* entry = find(entries, "host")) {
    const std::string host = entry->text();
    entry->blamedFor([&] { web.setHost(host); });
  }
  if (const Entry* entry = find(entries, "port"))
    web.port = static_cast<int>(entry->number(0, 65535));
  if (const Entry* entry = find(entries, "password")) {
    web.password = entry->text();
    if (web.password.empty())
      warnings.push_back(entry->placed(
          "it is empty, so the page has no login unless PLATEMATTE_WEB_PASSWORD gives one"));
  }
  if (const Entry* entry = find(entries, "allowed-hosts")) {
    for (const Entry& item : entry->list())
      web.allowedHosts.insert(readAllowedHost(item, warnings));
  }
  return web;
}

std::string contentOf(const fs::path& file) {
  std::error_code failure;
  const std::uintmax_t size = fs::file_size(file, failure);
  std::ifstream stream;
  if (!failure) stream.open(file, std::ios::binary);
  if (!stream.is_open())
    throw Failure("cannot read " + inQuotes(file) + ": " +
                  (failure ? failure.message() : g_strerror(errno)));
  if (size > kMaxConfigBytes) throw UsageError(inQuotes(file) + " is past the limit of 1 MiB");
  std::string content(std::istreambuf_iterator<char>(stream), {});
  // Notepad's "Unicode".
  if (content.starts_with("\xFF\xFE") || content.starts_with("\xFE\xFF")) {
    content = gst::takeString(g_convert(content.data(), std::ssize(content), "UTF-8", "UTF-16",
                                        nullptr, nullptr, nullptr));
  }
  return content;
}

toml::table parsed(const fs::path& file) {
  const std::string content = contentOf(file);
  try {
    return toml::parse(content);
  } catch (const toml::parse_error& error) {
    // The parser quotes what it saw, which may be part of a password.
    const std::string_view reason = error.description();
    std::istringstream lines(content);
    std::string line;
    for (unsigned number = 0; number < error.source().begin.line; ++number)
      std::getline(lines, line);
    const std::size_t start = std::min(line.find_first_not_of(" \t"), line.size());
    const std::size_t end = line.find_first_not_of("abcdefghijklmnopqrstuvwxyz-_.", start);
    const bool keyed = end != std::string::npos && end > start &&
                       line.find('=') == line.find_first_not_of(" \t", end);
    throw UsageError(
        file.string() + ", line " + std::to_string(error.source().begin.line) + ": " +
        (keyed ? line.substr(start, end - start) + ": " : "") + "this is not valid TOML (" +
        std::string(reason.substr(0, std::min(reason.find(", saw"), reason.find(" '")))) + ")");
  }
}

}  // namespace

bool isSafeName(const std::string& name) {
  const auto unsafe = [](unsigned char letter) {
    return letter < ' ' || letter == 0x7F ||
           std::string_view("/\\+#").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  return !name.empty() && g_utf8_validate(name.c_str(), -1, nullptr) != FALSE &&
         g_utf8_strlen(name.c_str(), -1) <= 64 && name[0] != '.' && name[0] != '$' &&
         std::none_of(name.begin(), name.end(), unsafe);
}

void WebConfig::setHost(std::string name) {
  if (name.starts_with('[') && name.ends_with(']')) name = name.substr(1, name.size() - 2);
  if (name == "localhost") name = "127.0.0.1";
  if (!gst::Handle<GInetAddress>(g_inet_address_new_from_string(name.c_str())))
    throw UsageError("the page listens on localhost or an IP address, such as 0.0.0.0 for all");
  host = name;
}

bool WebConfig::isLoopback() const {
  const gst::Handle<GInetAddress> address(g_inet_address_new_from_string(host.c_str()));
  return g_inet_address_get_is_loopback(address.get()) != FALSE;
}

Config readConfig(const fs::path& file) {
  const toml::table document = parsed(file);
  const Entry root(file, document, "");
  const Entries entries =
      root.table({"version", "state", "storage", "mqtt", "webhook", "web", "camera"});
  Config config;
  if (const Entry* entry = find(entries, "version"); entry != nullptr && entry->number(1, 1e6) != 1)
    entry->refuse("this program reads version 1 only");
  if (const Entry* entry = find(entries, "state")) config.state = entry->path();
  if (const Entry* entry = find(entries, "storage")) config.storage = readStorage(*entry);
  if (const Entry* entry = find(entries, "mqtt")) config.mqtt = readMqtt(*entry, config.warnings);
  if (const Entry* entry = find(entries, "webhook")) config.webhook = readWebhook(*entry);
  if (const Entry* entry = find(entries, "web")) config.web = readWeb(*entry, config.warnings);
  for (const Entry& entry :
       require(root, entries, "camera").list("written [[camera]], once for each")) {
    if (config.cameras.size() == kMaxCameras)
      entry.refuse("the limit is " + std::to_string(kMaxCameras) + " cameras");
    config.cameras.push_back(readCamera(entry, config));
  }
  if (config.cameras.empty()) entries.at("camera").refuse("there is none");
  return config;
}

}  // namespace platematte::cli
