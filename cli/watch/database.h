#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <variant>

#include "common/names.h"

struct sqlite3;

namespace platematte::cli {

/// A connection to SQLite, for one thread at a time. Every call throws a Failure if it fails.
class Database {
 public:
  using Value = std::variant<std::int64_t, std::string>;
  using Row = std::vector<std::string>;

  /// Makes the file if there is none. With an empty path, the database is in memory.
  explicit Database(const fs::path& file);

  /// Runs one statement with `values` for its parameters, and returns its rows as text.
  std::vector<Row> run(const std::string& statement, const std::vector<Value>& values = {});
  /// The first column of a statement's first row, or nothing if it gives no row.
  std::string ask(const std::string& statement, const std::vector<Value>& values = {});
  /// Keeps all of the changes that work() makes, or none if it throws.
  void transaction(const std::function<void()>& work);

 private:
  void check(int status) const;

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
};

}  // namespace platematte::cli
