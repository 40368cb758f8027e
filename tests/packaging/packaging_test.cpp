#include <gtest/gtest.h>

#include <filesystem>
#include <set>
#include <sstream>

#include "support/support.hpp"

namespace grainforce {
namespace {

using test::TempFolder;
using Words = std::set<std::string>;

/// The output of a shell script that must succeed. $1 and on are `arguments`.
std::string shell(const TempFolder& folder, const std::string& script,
                  std::vector<std::string> arguments = {}) {
  arguments.insert(arguments.begin(), {"bash", "-ec", script, "-"});
  const test::Outcome outcome = test::run_process(arguments, folder.path());
  EXPECT_EQ(outcome.status, 0) << script << "\n" << outcome.out << outcome.err;
  return outcome.out;
}

Words words_of(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

/// What the program in the build tree makes of the library's example.
std::string optimized_groove() {
  const test::Outcome outcome = test::run_grainforce(
      {"optimize", "groove.nc", "--job", "groove.toml", "-o", "-"}, test::source_path("examples/library"));
  EXPECT_EQ(outcome.status, 0);
  return outcome.out;
}

void expect_main_job_runs(const TempFolder& folder, const std::string& prefix) {
  EXPECT_EQ(shell(folder, R"(cd "$1"/share/doc/grainforce/examples/library
                             "$1"/bin/grainforce optimize groove.nc --job groove.toml -o -)",
                  {folder.path(prefix)}),
            optimized_groove());
  if (WITH_OPENCASCADE == 0) return;
  // Only the OpenCASCADE reader can find fault with a STEP file.
  folder.write("blank.step", "ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\nENDSEC;\nEND-ISO-10303-21;\n");
  const test::Outcome solid = test::run_process(
      {folder.path(prefix + "/bin/grainforce"), "analyze", test::source_path("examples/library/groove.nc"),
       "--tool", "flat:6", "--stock", "blank.step"},
      folder.path());
  EXPECT_CONTAINS(solid.err, "blank.step");
  EXPECT_FALSE(test::contains(solid.err, "OpenCASCADE reader")) << solid.err;
}

/// Installed, and then moved to "prefix".
const TempFolder& installed() {
  static const TempFolder folder;
  if (folder.names().empty()) {
    shell(folder, R"(cmake --install "$1" --prefix first; mv first prefix
                     cp -r prefix/share/doc/grainforce/examples/library example)",
          {GRAINFORCE_BINARY_DIR});
  }
  return folder;
}

Words completions(const std::string& line) {
  return words_of(shell(installed(), R"(set +e; PATH=$PWD/prefix/bin:$PATH
      . prefix/share/bash-completion/completions/grainforce
      cd example; read -ra COMP_WORDS <<<"$1"; [[ $1 == *' ' ]] && COMP_WORDS+=('')
      COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
      _grainforce grainforce "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}")",
                        {line}));
}

TEST(Installed, RunsTheMainJob) { expect_main_job_runs(installed(), "prefix"); }

TEST(Installed, ASeparateCMakeProjectLinksTheLibrary) {
  shell(installed(),
        "cmake -S example -B example-build -G Ninja -DCMAKE_PREFIX_PATH=$PWD/prefix; ninja -C example-build");
  EXPECT_EQ(shell(installed(), "example-build/optimize example/groove.nc example/groove.toml"),
            optimized_groove());
}

TEST(Installed, PkgConfigServesAStrictC99Build) {
  EXPECT_EQ(shell(installed(), R"(export PKG_CONFIG_PATH=$1/pkgconfig LD_LIBRARY_PATH=$1
      cc -std=c99 -Wall -Wextra -Wpedantic -Werror example/optimize.c $(pkgconf --cflags --libs grainforce)
      ./a.out example/groove.nc example/groove.toml)",
                  {installed().path("prefix/" LIBDIR)}),
            optimized_groove());
}

TEST(Installed, ManualAndCompletionHoldEveryCommandAndOption) {
  const std::string manual = shell(
      installed(), "LC_ALL=C MANWIDTH=200 man --warnings -l prefix/share/man/man1/grainforce.1.gz 2>&1");
  EXPECT_FALSE(test::contains(manual, "troff:")) << manual;
  const Words commands = completions("grainforce ");
  for (const char* command : {"analyze", "optimize", "filter", "watch", "list"}) {
    EXPECT_TRUE(commands.contains(command)) << command;
  }
  for (const std::string& command : commands) {
    if (command.starts_with("-")) continue;
    EXPECT_CONTAINS(manual, "grainforce " + command);
    const Words options = completions("grainforce " + command + " --");
    std::istringstream help(test::run_grainforce({command, "--help"}).out);
    for (std::string line; std::getline(help, line);) {
      if (!line.starts_with("  -")) continue;
      const std::size_t start = line.find("--");
      const std::string option = line.substr(start, line.find(' ', start) - start);
      EXPECT_CONTAINS(manual, option);
      EXPECT_TRUE(options.contains(option)) << command << " " << option;
    }
  }
}

TEST(Installed, CompletionKnowsValues) {
  EXPECT_EQ(completions("grainforce analyze groove.n"), Words{"groove.nc"});
  EXPECT_EQ(completions("grainforce optimize -o groove.n"), Words{"groove.nc"});
  EXPECT_EQ(completions("grainforce analyze --z-zero "), (Words{"top", "bed", "axis"}));
  EXPECT_EQ(completions("grainforce analyze --rpm "), Words{});
  EXPECT_EQ(completions("grainforce list ma"), (Words{"materials", "machines"}));
  EXPECT_TRUE(completions("grainforce analyze --material waln").contains("walnut"));
  EXPECT_TRUE(completions("grainforce analyze --machine sha").contains("shapeoko"));
}

TEST(DebianPackage, NamesItsDependenciesAndRunsTheMainJob) {
  const TempFolder folder;
  shell(folder, R"(cpack --config "$1"/CPackConfig.cmake -B .; dpkg-deb --extract grainforce_*.deb root)",
        {GRAINFORCE_BINARY_DIR});
  const std::string depends = shell(folder, "dpkg-deb --field grainforce_*.deb Depends");
  for (const char* package : {"libc6", "libtbb", "libminizip"}) EXPECT_CONTAINS(depends, package);
  EXPECT_EQ(test::contains(depends, "libocct"), WITH_OPENCASCADE != 0);
  EXPECT_TRUE(folder.has("root/usr/share/man/man1/grainforce.1.gz"));
  expect_main_job_runs(folder, "root/usr");
}

}  // namespace
}  // namespace grainforce
