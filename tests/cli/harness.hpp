// Runs the built command through a shell, in a temporary folder.
#pragma once

#include <jansson.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/support.hpp"

namespace harness {

using support::Vector;
using testing::HasSubstr;
using testing::Not;

struct Outcome {
  int status;  // negative for death by a signal
  std::string out, err;
  std::shared_ptr<json_t> json;  // NULL unless `out` is exactly one JSON value

  json_t *operator[](const char *key) const {
    return json_object_get(json.get(), key);
  }
  double number(const char *key) const {
    return json_is_number((*this)[key]) ? json_number_value((*this)[key]) : NAN;
  }
  std::string text(const char *key) const {
    return json_is_string((*this)[key]) ? json_string_value((*this)[key]) : "(no such text)";
  }
  Vector numbers(const char *key) const {
    Vector values(json_array_size((*this)[key]));
    for (size_t i = 0; i < values.size(); i++)
      values[i] = json_number_value(json_array_get((*this)[key], i));
    return values;
  }
};

// The rows of a CSV file below its header and comments.
inline std::vector<Vector> read_rows(const std::string &path) {
  std::vector<Vector> rows;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line[0] == '#' || line[0] == 't') continue;
    std::istringstream cells(line);
    rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, ',');)
      rows.back().push_back(cell.empty() ? NAN : std::strtod(cell.c_str(), nullptr));
  }
  return rows;
}

class Command : public testing::Test {
 protected:
  // `before` is shell text, such as a ulimit. `arguments` may end with redirections.
  pid_t start(const std::string &arguments, const std::string &before = ":") {
    std::string script = "cd '" + dir.path("") + "' && " + before + " && exec >'" +
                         logs.path("out") + "' 2>'" + logs.path("err") + "' " + launcher +
                         " '" PROXFLOW_COMMAND "' " + arguments;
    std::string shell = "sh", flag = "-c";
    char *const words[] = {shell.data(), flag.data(), script.data(), nullptr};
    pid_t child = 0;
    if (posix_spawnp(&child, "sh", nullptr, nullptr, words, environ) != 0)
      throw std::runtime_error("cannot start a shell");
    return child;
  }

  Outcome finish(pid_t child) {
    int status = 0;
    waitpid(child, &status, 0);
    const std::string out = support::read_file(logs.path("out"));
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status),
            out,
            support::read_file(logs.path("err")),
            {json_loads(out.c_str(), JSON_REJECT_DUPLICATES, nullptr), json_decref}};
  }

  Outcome run(const std::string &arguments, const std::string &before = ":") {
    return finish(start(arguments, before));
  }

  Outcome succeed(const std::string &arguments) {
    Outcome outcome = run(arguments);
    if (outcome.status != 0) throw std::runtime_error(arguments + ": " + outcome.err);
    return outcome;
  }

  // The exit status, and the same cause on standard error as in the JSON.
  Outcome expect_failure(int status, const std::string &arguments, const std::string &cause,
                         const std::string &before = ":") {
    Outcome outcome = run(arguments + " --json", before);
    EXPECT_EQ(outcome.status, status) << arguments << '\n' << outcome.err;
    EXPECT_THAT(outcome.err, HasSubstr(cause)) << arguments;
    EXPECT_THAT(outcome.text("message"), HasSubstr(cause)) << arguments;
    EXPECT_NE(outcome.text("status"), "ok") << arguments;
    return outcome;
  }

  std::vector<std::string> files() const {
    std::vector<std::string> names;
    for (const auto &entry : std::filesystem::directory_iterator(dir.path("")))
      names.push_back(entry.path().filename());
    std::sort(names.begin(), names.end());
    return names;
  }

  // The largest difference between two trajectories, relative to their largest value if that is
  // above 1. Infinite unless they have the same times.
  double rows_differ_by(const std::string &first, const std::string &second) const {
    const auto a = read_rows(dir.path(first)), b = read_rows(dir.path(second));
    if (a.empty() || a.size() != b.size()) return INFINITY;
    Vector each;
    double size = 1;
    for (size_t i = 0; i < a.size(); i++) {
      if (a[i][0] != b[i][0]) return INFINITY;
      for (size_t e = 1; e < a[i].size(); e++) size = std::max(size, std::abs(a[i][e]));
      each.push_back(support::largest_difference(a[i], b[i]));
    }
    return support::largest_difference(each, Vector(each.size())) / size;
  }

  std::string launcher;  // shell words before the command
  support::TempDir dir, logs;
};

}  // namespace harness
