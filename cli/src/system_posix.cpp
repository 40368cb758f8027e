#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>

#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

#include "base/diagnostic.hpp"
#include "base/files.hpp"
#include "system.hpp"

namespace grainforce::cli {
namespace {

namespace fs = std::filesystem;

// The last two would end the process in the middle of a write; ignored, they make the write fail.
constexpr std::array<int, 6> kSignals{SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE, SIGXFSZ};
std::array<struct sigaction, kSignals.size()> earlier_actions;
std::atomic<int> pending_signal{0};

void note_signal(int number) { pending_signal = number; }

std::error_code last_error() { return {errno, std::generic_category()}; }

std::error_code interruption() {
  return pending_signal != 0 ? std::make_error_code(std::errc::interrupted) : std::error_code();
}

std::error_code write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty() && pending_signal == 0) {
    const ssize_t written = ::write(descriptor, bytes.data(), std::min(bytes.size(), 4 * kMebibyte));
    if (written < 0 && errno != EINTR) return last_error();
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return interruption();
}

std::error_code write_path(const fs::path& path, int flags, std::string_view bytes) {
  const int descriptor = ::open(path.c_str(), O_WRONLY | O_CLOEXEC | flags, 0666);
  if (descriptor < 0) return last_error();
  std::error_code error = write_all(descriptor, bytes);
  // Some file systems cannot flush at all, which is no reason to refuse them.
  if (!error && (flags & O_CREAT) != 0 && ::fsync(descriptor) != 0 && errno != EINVAL && errno != ENOTSUP) {
    error = last_error();
  }
  if (::close(descriptor) != 0 && !error) error = last_error();
  return error ? error : interruption();
}

}  // namespace

std::vector<std::string> start_process(int argc, char** argv) {
  return {argv + std::min(argc, 1), argv + argc};
}

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

std::string own_path() {
  std::error_code error;
#ifdef __APPLE__
  std::array<char, 4096> path{};
  auto size = static_cast<std::uint32_t>(path.size());
  return _NSGetExecutablePath(path.data(), &size) == 0 ? from_path(fs::canonical(path.data(), error)) : "";
#else
  return from_path(fs::read_symlink("/proc/self/exe", error));
#endif
}

bool standard_error_is_terminal() { return ::isatty(STDERR_FILENO) == 1; }

bool has_own_window() { return false; }

bool is_device(const std::string& path) {
  std::error_code error;
  return path == "/dev/stderr" || path.starts_with("/dev/fd/") || path.starts_with("/proc/self/fd/") ||
         fs::is_other(to_path(path), error);
}

// Link by link, since the last may lead to a file that does not exist yet.
fs::path final_place(const std::string& path) {
  constexpr int kMostLinks = 40;
  std::error_code error;
  fs::path place = fs::absolute(to_path(path), error);
  for (int links = 0; fs::is_symlink(place, error); ++links) {
    if (links == kMostLinks)
      throw InputError({path}, "the links here lead in a circle", "Choose another name.");
    place = place.parent_path() / fs::read_symlink(place, error);
  }
  const fs::path canonical = fs::weakly_canonical(place, error);
  return error ? place : canonical;
}

bool same_file(const fs::path& a, const fs::path& b) {
  std::error_code error;
  return a == b || fs::equivalent(a, b, error);
}

std::error_code write_obstacle(const fs::path& file) {
  if (::access(file.parent_path().c_str(), W_OK) != 0) return last_error();
  return ::access(file.c_str(), W_OK) == 0 || errno == ENOENT ? std::error_code() : last_error();
}

std::error_code write_standard_output(std::string_view bytes) { return write_all(STDOUT_FILENO, bytes); }

void write_standard_error(std::string_view text) {
  static_cast<void>(std::fwrite(text.data(), 1, text.size(), stderr));
}

std::error_code write_device(const fs::path& path, std::string_view bytes) {
  return write_path(path, O_APPEND, bytes);
}

std::error_code write_new_file(const fs::path& path, std::string_view bytes) {
  return write_path(path, O_CREAT | O_EXCL, bytes);
}

std::error_code replace_file(const fs::path& from, const fs::path& to) {
  return ::rename(from.c_str(), to.c_str()) == 0 ? std::error_code() : last_error();
}

DeferredSignals::DeferredSignals() {
  for (std::size_t i = 0; i < kSignals.size(); ++i) {
    ::sigaction(kSignals[i], nullptr, &earlier_actions[i]);
    if (earlier_actions[i].sa_handler == SIG_IGN) continue;
    struct sigaction action = {};
    action.sa_handler = kSignals[i] == SIGPIPE || kSignals[i] == SIGXFSZ ? SIG_IGN : note_signal;
    ::sigaction(kSignals[i], &action, nullptr);
  }
}

DeferredSignals::~DeferredSignals() {
  for (std::size_t i = 0; i < kSignals.size(); ++i) ::sigaction(kSignals[i], &earlier_actions[i], nullptr);
  if (const int number = pending_signal.exchange(0)) static_cast<void>(std::raise(number));
}

}  // namespace grainforce::cli
