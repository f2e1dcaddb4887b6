#pragma once

#include <toml++/toml.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "common/errors.h"
#include "common/names.h"
#include "handles.h"

namespace platematte::cli {

/// A value of the configuration file. It knows its line and key, and gives them in any complaint.
class Entry {
 public:
  Entry(const fs::path& file, const toml::node& node, std::string key)
      : file_(file), node_(node), key_(std::move(key)) {}

  /// The remark, with the file, line and key in front.
  [[nodiscard]] std::string placed(const std::string& remark) const {
    return file_.string() + ", line " + std::to_string(std::max(node_.source().begin.line, 1U)) +
           ": " + (key_.empty() ? "" : key_ + ": ") + remark;
  }
  [[noreturn]] void refuse(const std::string& reason) const { throw UsageError(placed(reason)); }

  /// Runs work() and gives any complaint of its own this entry's place.
  template <class Work>
  auto blamedFor(const Work& work) const {
    try {
      return work();
    } catch (const Failure& failure) {
      refuse(failure.what());
    }
  }

  /// With `known`, any other key is a mistake.
  [[nodiscard]] std::map<std::string, Entry> table(
      const std::vector<std::string>& known = {}) const {
    if (!node_.is_table()) refuse("it must be a table");
    std::map<std::string, Entry> entries;
    for (const auto& [key, node] : *node_.as_table()) {
      const std::string name(key.str());
      const Entry& entry =
          entries.emplace(name, Entry(file_, node, key_.empty() ? name : key_ + "." + name))
              .first->second;
      if (known.empty() || std::count(known.begin(), known.end(), name) > 0) continue;
      std::string names;
      for (const std::string& other : known) names.append(names.empty() ? "" : ", ").append(other);
      entry.refuse("there is no such key; there are " + names);
    }
    return entries;
  }

  [[nodiscard]] std::vector<Entry> list(const std::string& hint = "a list, in [ ]") const {
    if (!node_.is_array()) refuse("it must be " + hint);
    std::vector<Entry> entries;
    for (const toml::node& node : *node_.as_array()) entries.emplace_back(file_, node, key_);
    return entries;
  }

  [[nodiscard]] double number(double low, double high) const {
    const double value = node_.value<double>().value_or(low - 1);
    if (node_.is_boolean() || !(value >= low && value <= high))
      refuse((std::ostringstream() << "it must be a number from " << low << " to " << high).str());
    return value;
  }

  [[nodiscard]] bool flag() const {
    if (!node_.is_boolean()) refuse("it must be true or false");
    return node_.as_boolean()->get();
  }

  [[nodiscard]] std::string literal() const {
    if (!node_.is_string() || node_.as_string()->get().find('\0') != std::string::npos)
      refuse("it must be text, in quotes");
    return node_.as_string()->get();
  }

  /// With each ${NAME} taken from the environment.
  [[nodiscard]] std::string expanded(std::string text) const {
    for (std::size_t at = 0; (at = text.find("${", at)) != std::string::npos;) {
      const std::size_t end = text.find('}', at);
      if (end == std::string::npos) break;
      const std::string name = text.substr(at + 2, end - at - 2);
      const gchar* value = g_getenv(name.c_str());
      if (value == nullptr) refuse("the environment variable " + name + " is not set");
      text.replace(at, end + 1 - at, value);
      at += std::string_view(value).size();
    }
    return text;
  }
  [[nodiscard]] std::string text() const { return expanded(literal()); }

  [[nodiscard]] fs::path resolved(const std::string& name) const {
    if (name.empty()) refuse("it is empty");
    if (name == "~" || name.starts_with("~/")) return g_get_home_dir() + name.substr(1);
    return fs::absolute(file_).parent_path() / name;
  }
  [[nodiscard]] fs::path path() const { return resolved(text()); }

  /// Any plain value, as it would be typed after --set.
  [[nodiscard]] std::string asTyped() const {
    if (node_.is_string()) return text();
    if (node_.is_boolean()) return node_.as_boolean()->get() ? "true" : "false";
    if (!node_.is_number()) refuse("it must be text, a number, true or false");
    return gst::takeString(g_strdup_printf("%.15g", node_.value<double>().value_or(0)));
  }

 private:
  const fs::path& file_;
  const toml::node& node_;
  std::string key_;
};

using Entries = std::map<std::string, Entry>;

inline const Entry* find(const Entries& entries, const std::string& key) {
  const auto found = entries.find(key);
  return found != entries.end() ? &found->second : nullptr;
}

inline const Entry& require(const Entry& owner, const Entries& entries, const char* key) {
  if (!entries.contains(key)) owner.refuse("the key " + std::string(key) + " is missing");
  return entries.at(key);
}

inline Entries tableOf(const Entries& entries, const std::string& key) {
  return entries.contains(key) ? entries.at(key).table() : Entries();
}

}  // namespace platematte::cli
