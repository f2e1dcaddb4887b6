#include "watch/database.h"

#include <sqlite3.h>

#include "common/errors.h"

namespace platematte::cli {
namespace {

/// How long a statement waits for another program that has the file locked.
constexpr int kBusyMilliseconds = 1000;

}  // namespace

Database::Database(const fs::path& file) : connection_(nullptr, sqlite3_close) {
  sqlite3* opened = nullptr;
  const int status = sqlite3_open(file.empty() ? ":memory:" : file.c_str(), &opened);
  connection_.reset(opened);
  check(status);
  sqlite3_busy_timeout(opened, kBusyMilliseconds);
  // A commit then waits for no disk, and still a power cut cannot damage the file.
  run("PRAGMA journal_mode = WAL");
  run("PRAGMA synchronous = NORMAL");
  run("PRAGMA foreign_keys = ON");
}

void Database::check(int status) const {
  if (status != SQLITE_OK && status != SQLITE_DONE)
    throw Failure(sqlite3_errmsg(connection_.get()));
}

std::vector<Database::Row> Database::run(const std::string& statement,
                                         const std::vector<Value>& values) {
  sqlite3_stmt* prepared = nullptr;
  check(sqlite3_prepare_v2(connection_.get(), statement.c_str(), -1, &prepared, nullptr));
  const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> owned(prepared, sqlite3_finalize);
  int parameter = 0;
  for (const Value& value : values) {
    const std::string* text = std::get_if<std::string>(&value);
    ++parameter;
    check(text != nullptr ? sqlite3_bind_text(prepared, parameter, text->c_str(), -1, nullptr)
                          : sqlite3_bind_int64(prepared, parameter, std::get<0>(value)));
  }
  std::vector<Row> rows;
  int status = 0;
  while ((status = sqlite3_step(prepared)) == SQLITE_ROW) {
    Row& row = rows.emplace_back();
    for (int column = 0; column < sqlite3_column_count(prepared); ++column) {
      const unsigned char* text = sqlite3_column_text(prepared, column);
      row.emplace_back(text != nullptr ? reinterpret_cast<const char*>(text) : "");
    }
  }
  check(status);
  return rows;
}

std::string Database::ask(const std::string& statement, const std::vector<Value>& values) {
  const std::vector<Row> rows = run(statement, values);
  return rows.empty() ? "" : rows[0][0];
}

void Database::transaction(const std::function<void()>& work) {
  run("BEGIN IMMEDIATE");
  try {
    work();
    run("COMMIT");
  } catch (...) {
    sqlite3_exec(connection_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
    throw;
  }
}

}  // namespace platematte::cli
