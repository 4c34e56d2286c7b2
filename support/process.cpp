#include "support/process.hpp"

#include <fcntl.h>
#include <omp.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <cstring>

#include "support/encoding.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/numbers.hpp"
#include "support/stopwatch.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

constexpr std::size_t error_tail_bytes = 1000;
constexpr double poll_seconds = 0.02;

/// Empty when the process has gone.
std::string read_proc(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::array<char, 1U << 14U> block{};
  const ssize_t got = file.is_open() ? read(file.number(), block.data(), block.size()) : 0;
  return {block.data(), static_cast<std::size_t>(std::max<ssize_t>(got, 0))};
}

std::size_t memory_bytes(pid_t process, std::string_view field) {
  const std::string status = read_proc(fmt::format("/proc/{}/status", process));
  const std::size_t at = status.find(field);
  if (at == std::string::npos) return 0;
  std::string_view rest = std::string_view(status).substr(at + field.size() + 1);
  return parse_count(take_word(rest)).value_or(0) * 1024;
}

std::vector<pid_t> descendants(pid_t root) {
  std::vector<pid_t> found{root};
  for (std::size_t next = 0; next < found.size(); ++next) {
    const std::string threads = fmt::format("/proc/{}/task", found[next]);
    for (const std::string& thread : entries_of(threads)) {
      const std::string listing = read_proc(fmt::format("{}/{}/children", threads, thread));
      std::string_view rest = listing;
      while (const auto child = parse_count(take_word(rest))) found.push_back(static_cast<pid_t>(*child));
    }
  }
  found.erase(found.begin());
  return found;
}

[[noreturn]] void die_like(int wait_status) {
  if (WIFSIGNALED(wait_status)) {
    prctl(PR_SET_DUMPABLE, 0);
    std::signal(WTERMSIG(wait_status), SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, nullptr);
    std::raise(WTERMSIG(wait_status));
  }
  _exit(WEXITSTATUS(wait_status));
}

/// Runs a program under a guard process. Orphans fall to the guard, even those that left the process group,
/// and it kills them all when the program ends, when it is told to stop, or when its own parent dies.
[[noreturn]] void guard(const std::vector<std::string>& command) {
  sigset_t awaited;
  sigset_t before;
  sigemptyset(&awaited);
  sigaddset(&awaited, SIGTERM);
  sigaddset(&awaited, SIGCHLD);
  sigprocmask(SIG_BLOCK, &awaited, &before);
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  const pid_t program = ::fork();
  if (program == 0) {
    sigprocmask(SIG_SETMASK, &before, nullptr);
    std::vector<char*> arguments(command.size() + 1);
    for (std::size_t i = 0; i < command.size(); ++i) arguments[i] = const_cast<char*>(command[i].c_str());
    execv(arguments[0], arguments.data());
    std::perror(arguments[0]);
    _exit(127);
  }
  close_range(0, ~0U, 0);
  int status = SIGKILL;
  while (program > 0 && sigwaitinfo(&awaited, nullptr) != SIGTERM &&
         waitpid(program, &status, WNOHANG) <= 0) {
  }
  do {
    for (const pid_t process : descendants(getpid())) ::kill(process, SIGKILL);
  } while (wait(nullptr) > 0);
  die_like(status);
}

/// A socket pair and not a pipe, so that writing to a dead child gives an error instead of SIGPIPE.
std::array<Descriptor, 2> make_channel(bool socket) {
  std::array<int, 2> ends{};
  if ((socket ? socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data())
              : pipe2(ends.data(), O_CLOEXEC)) != 0) {
    throw ResourceError(fmt::format("cannot make a pipe: {}", std::strerror(errno)));
  }
  fcntl(ends[0], F_SETFL, O_NONBLOCK);
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

/// Reads a bounded amount, so that a flood cannot keep the caller from checking its limits.
void drain(Descriptor& pipe, std::string& into) {
  std::array<char, 1U << 16U> block{};
  for (int blocks = 0; blocks < 32 && pipe.is_open(); ++blocks) {
    const ssize_t got = read(pipe.number(), block.data(), block.size());
    if (got < 0 && (errno == EAGAIN || errno == EINTR)) return;
    if (got <= 0) return pipe.close();
    into.append(block.data(), static_cast<std::size_t>(got));
  }
}

}  // namespace

Child Child::fork(const std::function<void(const Descriptor&)>& body) {
  auto input = make_channel(true);
  auto output = make_channel(false);
  auto errors = make_channel(false);
  // OpenMP's threads do not survive a fork, and a child that waited for them would hang.
  omp_pause_resource_all(omp_pause_soft);
  std::fflush(nullptr);
  const pid_t parent = getpid();
  Child child;
  child.id_ = ::fork();
  if (child.id_ < 0) throw ResourceError(fmt::format("cannot start a process: {}", std::strerror(errno)));
  if (child.id_ == 0) {
    setpgid(0, 0);
    std::signal(SIGTERM, SIG_DFL);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    if (getppid() != parent) _exit(1);
    dup2(input[1].number(), STDIN_FILENO);
    dup2(errors[1].number(), STDOUT_FILENO);
    dup2(errors[1].number(), STDERR_FILENO);
    try {
      body(output[1]);
    } catch (const std::exception& error) {
      std::fputs(error.what(), stderr);
      _exit(1);
    } catch (...) {
      _exit(1);
    }
    _exit(0);
  }
  child.input_pipe_ = std::move(input[0]);
  child.output_pipe_ = std::move(output[0]);
  child.error_pipe_ = std::move(errors[0]);
  return child;
}

Child Child::execute(const std::vector<std::string>& command, const std::string& folder) {
  const auto program = command.empty() ? std::nullopt : find_program(command[0]);
  if (!program) refuse({}, "cannot find the program {}", in_quotes(command.empty() ? "" : command[0]));
  std::vector<std::string> resolved = command;
  resolved[0] = absolute_path(*program);
  return fork([&](const Descriptor& output) {
    dup2(output.number(), STDOUT_FILENO);
    if (chdir(folder.c_str()) != 0) refuse({folder}, "cannot enter it: {}", std::strerror(errno));
    guard(resolved);
  });
}

Child::Child(Child&& other) noexcept
    : id_(std::exchange(other.id_, 0)),
      input_pipe_(std::move(other.input_pipe_)),
      output_pipe_(std::move(other.output_pipe_)),
      error_pipe_(std::move(other.error_pipe_)),
      unsent_(std::move(other.unsent_)),
      sent_(other.sent_),
      closing_input_(other.closing_input_),
      output_(std::move(other.output_)),
      errors_(std::move(other.errors_)),
      wait_status_(other.wait_status_) {}

Child::~Child() { kill(); }

void Child::kill() {
  if (!is_running()) return;
  // A forked body dies of SIGTERM and a guard clears up on it; SIGKILL is for a body that caught the signal.
  ::kill(id_, SIGTERM);
  int status = 0;
  for (const Stopwatch waiting; waitpid(id_, &status, WNOHANG) == 0; usleep(200)) {
    if (waiting.seconds() > 5) ::kill(id_, SIGKILL);
  }
  drain(error_pipe_, errors_);
  wait_status_ = status;
}

void Child::transfer() {
  if (input_pipe_.is_open() && sent_ < unsent_.size()) {
    const ssize_t sent = ::send(input_pipe_.number(), &unsent_[sent_], unsent_.size() - sent_, MSG_NOSIGNAL);
    if (sent > 0) sent_ += static_cast<std::size_t>(sent);
    if (sent < 0 && errno != EAGAIN && errno != EINTR) input_pipe_.close();
  }
  if (sent_ == unsent_.size()) {
    unsent_.clear();
    sent_ = 0;
    if (closing_input_ && input_pipe_.is_open()) {
      shutdown(input_pipe_.number(), SHUT_WR);
      input_pipe_.close();
    }
  }
  drain(output_pipe_, output_);
  drain(error_pipe_, errors_);
  if (errors_.size() > error_tail_bytes) errors_.erase(0, errors_.size() - error_tail_bytes);
  int status = 0;
  if (!ended() && !output_pipe_.is_open() && waitpid(id_, &status, WNOHANG) == id_) {
    drain(error_pipe_, errors_);
    wait_status_ = status;
  }
}

void Child::exchange(const std::vector<Child*>& children, double seconds) {
  std::vector<pollfd> watched;
  for (const Child* child : children) {
    if (!child->unsent_.empty()) watched.push_back({child->input_pipe_.number(), POLLOUT, 0});
    watched.push_back({child->output_pipe_.number(), POLLIN, 0});
    watched.push_back({child->error_pipe_.number(), POLLIN, 0});
    if (!child->output_pipe_.is_open()) seconds = std::min(seconds, 2e-4);  // it is about to end
  }
  const timespec wait{0, static_cast<long>(1e9 * std::clamp(seconds, 0.0, poll_seconds))};
  ppoll(watched.data(), watched.size(), &wait, nullptr);
  for (Child* child : children) child->transfer();
}

std::string Child::error_tail() const {
  const std::size_t kept = std::min(errors_.size(), error_tail_bytes);
  return printable(trim(std::string_view(errors_).substr(errors_.size() - kept)));
}

std::string Child::how_it_ended() const {
  const int status = wait_status_.value_or(0);
  if (!WIFSIGNALED(status)) return fmt::format("exited with status {}", WEXITSTATUS(status));
  return fmt::format("was killed by signal {} ({})", WTERMSIG(status), strsignal(WTERMSIG(status)));
}

std::size_t Child::resident_bytes() const {
  std::size_t bytes = memory_bytes(id_, "VmRSS");
  for (const pid_t process : descendants(id_)) bytes += memory_bytes(process, "VmRSS");
  return bytes;
}

CommandResult run_command(const std::vector<std::string>& command, const std::string& folder,
                          double seconds) {
  if (!find_program(command.at(0))) return {false, "", command[0] + " is not installed"};
  Child child = Child::execute(command, folder);
  child.close_input();
  const Stopwatch running;
  while (!child.ended() && running.seconds() < seconds) Child::exchange({&child}, seconds);
  if (child.succeeded()) return {true, std::move(child.output()), ""};
  const std::string ending = child.ended() ? child.how_it_ended() : "did not end in time";
  return {false, std::move(child.output()), fmt::format("{} {}: {}", command[0], ending, child.error_tail())};
}

std::vector<std::string> split_command(std::string_view command) {
  std::vector<std::string> words;
  bool in_word = false;
  char quote = 0;
  for (std::size_t i = 0; i < command.size(); ++i) {
    const char c = command[i];
    if (quote == 0 && (c == ' ' || c == '\t' || c == '\n')) {
      in_word = false;
      continue;
    }
    if (!std::exchange(in_word, true)) words.emplace_back();
    const char next = i + 1 < command.size() ? command[i + 1] : '\0';
    if (c == '\\' && next != 0 && (quote == 0 || (quote == '"' && (next == '"' || next == '\\')))) {
      words.back() += command[++i];
    } else if ((c == '"' || c == '\'') && (quote == 0 || quote == c)) {
      quote = quote == 0 ? c : '\0';
    } else {
      words.back() += c;
    }
  }
  if (quote != 0) refuse({}, "a quotation mark is never closed in the command {}", in_quotes(command));
  if (words.empty()) refuse({}, "the command is empty");
  return words;
}

std::optional<std::string> find_program(const std::string& name) {
  const auto runnable = [](const std::string& path) {
    return is_file(path) && access(path.c_str(), X_OK) == 0;
  };
  if (name.find('/') != std::string::npos) return runnable(name) ? std::optional(name) : std::nullopt;
  const char* search_path = std::getenv("PATH");
  for (const std::string_view folder : split(search_path == nullptr ? "/usr/bin:/bin" : search_path, ':')) {
    std::string path = fmt::format("{}/{}", folder.empty() ? "." : folder, name);
    if (runnable(path)) return path;
  }
  return std::nullopt;
}

std::size_t own_memory_bytes(std::string_view field) { return memory_bytes(getpid(), field); }

}  // namespace stiffbench::core
