#include <sys/resource.h>

#include <Standard_Failure.hxx>
#include <Standard_OutOfMemory.hxx>
#include <algorithm>
#include <cstdio>
#include <string>

#include "protocol.hpp"
#include "tessellate.hpp"

namespace grainforce::occt {
namespace {

void lower_limit(int resource, rlim_t most) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0) return;
  limit.rlim_cur = std::min(limit.rlim_cur, most);
  setrlimit(resource, &limit);
}

void set_limits() {
  lower_limit(RLIMIT_CORE, 0);
  lower_limit(RLIMIT_CPU, kMostProcessorSeconds);
#ifndef GRAINFORCE_SANITIZED  // AddressSanitizer maps terabytes.
  lower_limit(RLIMIT_AS, rlim_t{kMostGibibytes} << 30U);
#endif
}

int reply(Payload payload, const void* data, std::size_t bytes) {
  const Header header{payload, bytes};
  std::FILE* pipe = fdopen(kReplyDescriptor, "wb");
  const bool written = pipe != nullptr && std::fwrite(&header, sizeof header, 1, pipe) == 1 &&
                       (bytes == 0 || std::fwrite(data, bytes, 1, pipe) == 1) && std::fclose(pipe) == 0;
  return written ? 0 : 1;
}

int reply_with_cause(std::string_view cause) { return reply(Payload::cause, cause.data(), cause.size()); }

int run(const char* format, const char* path) {
  set_limits();
  const std::string too_large = "it takes more than " + std::to_string(kMostGibibytes) + " GiB of memory";
  try {
    const geometry::Mesh mesh = tessellate(path, format);
    return reply(Payload::triangles, mesh.data(), mesh.size() * sizeof(geometry::Triangle));
  } catch (const Standard_OutOfMemory&) {
    return reply_with_cause(too_large);
  } catch (const std::bad_alloc&) {
    return reply_with_cause(too_large);
  } catch (const Standard_Failure&) {
    return reply_with_cause("its geometry is invalid");
  } catch (const std::exception& error) {
    return reply_with_cause(error.what());
  }
}

}  // namespace
}  // namespace grainforce::occt

int main(int argc, char** argv) {
  if (argc == 3) return grainforce::occt::run(argv[1], argv[2]);
  static_cast<void>(std::fputs("This is a part of grainforce, which runs it for --stock FILE.\n", stderr));
  return 2;
}
