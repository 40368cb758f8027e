#include "base/parallel.hpp"

#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>

namespace grainforce {

void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& work) {
  if (threads == 1 || count <= 1) {
    for (std::size_t i = 0; i < count; ++i) work(i);
    return;
  }
  const int cores = tbb::info::default_concurrency();
  const int workers = threads > 0 ? std::min(threads, cores) : cores;
  std::atomic<std::size_t> next{0};
  const auto take_in_turn = [&](int /*worker*/) {
    for (std::size_t i = next++; i < count && !tbb::is_current_task_group_canceling(); i = next++) work(i);
  };
  tbb::task_arena(workers).execute(
      [&] { tbb::parallel_for(0, workers, take_in_turn, tbb::simple_partitioner()); });
}

}  // namespace grainforce
