#include "walk/workload.hpp"

#include <fmt/format.h>

#include "base/hash.hpp"

namespace grainforce {
namespace {

/// A long program has larger batches, in which the sampler knows more of the heaviest cuts.
constexpr double kFewestSamplesInBatch = 1000;
constexpr std::size_t kMovesInBatchOfLongProgram = 1500;
constexpr std::size_t kFewestBatches = 32;
/// A path that could need more samples than this is refused: they would take gigabytes.
constexpr double kMostSamples = 40e6;
constexpr double kMostSamplesOnMove = 1e6;

/// About how many stations a move has.
double expected_stations(const Job& job, const gcode::Move& move, double top_mm) {
  const double radius_mm = job.tools.at(move.tool).cutter.profile.radius_at(top_mm - move.path.to.z);
  return move.path.length_mm() / std::max(0.25, 0.5 * radius_mm);
}

double expected_samples(const Job& job, const gcode::Move& move, double top_mm) {
  constexpr double kSteadyShare = 0.1;
  const Curve& path = move.path;
  const double stations = expected_stations(job, move, top_mm);
  if (path.is_arc()) return 2 + stations + 5 * std::abs(path.sweep_rad);
  return 2 + (path.from.z == path.to.z ? std::min(stations, 10 + kSteadyShare * stations) : stations);
}

/// A feed move in the stock.
bool cuts(const gcode::Move& move, const Job& job, double top_mm) {
  return !move.rapid && status_of(move, job, top_mm) == MoveStatus::simulated;
}

/// Counts different hashes by the share of a table's bits that they leave clear (Whang et al. 1990).
class HashCounter {
 public:
  /// False for a hash that is not new, and for a few that are.
  bool add(std::uint64_t hash) {
    auto bit = seen_[hash % kBits];
    if (bit) return false;
    bit = true;
    count_ += static_cast<double>(kBits) / static_cast<double>(std::max<std::size_t>(clear_--, 1));
    return true;
  }
  double count() const { return count_; }

 private:
  static constexpr std::size_t kBits = std::size_t{1} << 22;

  std::vector<bool> seen_ = std::vector<bool>(kBits);
  std::size_t clear_ = kBits;
  double count_ = 0;
};

/// Each place is held against every pass nearby, so the work grows with the square of their number. A pass
/// that repeats another exactly costs next to nothing.
void refuse_crowded_passes(const gcode::Program& program, const Job& job, double top_mm) {
  constexpr double kMostPassesInCell = 150;
  constexpr double kLayersInCell = 4;
  constexpr double kHelixWeight = 5;  // A helix is kept as many short chords.
  constexpr double kMostMeetings = 5e6;
  constexpr double kEnoughPoints = 2e6;
  HashCounter passes;
  HashCounter cells;
  double points = 0;
  for (std::size_t i = 0; i < program.moves.size() && points < kEnoughPoints; ++i) {
    const gcode::Move& move = program.moves[i];
    const auto& [from, to, centre, sweep_rad, plane] = move.path;
    if (!cuts(move, job, top_mm) ||
        !passes.add(hash_of({from.x, from.y, from.z, to.x, to.y, to.z, centre.x, centre.y})))
      continue;
    const double depth_mm = top_mm - move.path.bounds().min.z;
    const double radius_mm = job.tools.at(move.tool).cutter.profile.radius_at(depth_mm);
    const double cell_mm = std::ldexp(1.0, std::ilogb(std::max(0.25, radius_mm)));
    const std::uint64_t of_size = hash_of({cell_mm});
    const double per_cell = 1 / cell_mm;
    const auto steps = static_cast<int>(std::min(kEnoughPoints, move.path.length_mm() / cell_mm));
    for (int step = 0; step < steps; ++step) {
      const Vec3 at = move.path.point_at((step + 0.5) / steps) * per_cell;
      const auto cell = [](double place) {
        return static_cast<std::uint64_t>(static_cast<std::int64_t>(place + 0x1p40));
      };
      cells.add(mixed(of_size, cell(at.x) + (cell(at.y) << 21) + (cell(kLayersInCell * at.z) << 42)));
    }
    points += steps * (move.path.is_arc() && from.z != to.z ? kHelixWeight : 1);
    const double in_cell = points / (cells.count() + 1);
    if (in_cell > kMostPassesInCell && in_cell * points > kMostMeetings) {
      throw InputError({program.name, move.line},
                       "by this line the passes lie too close together to simulate",
                       "Check the program's stepover, step-down and units, and the bit's size.");
    }
  }
}

}  // namespace

Batches divide_into_batches(const gcode::Program& program, const Job& job) {
  const std::vector<gcode::Move>& moves = program.moves;
  const double top_mm = job.stock->bounds().max.z;
  double length_mm = 0;
  for (const gcode::Move& move : moves) length_mm += move.rapid ? 0 : move.path.length_mm();
  Batches batches;
  double samples = 0;
  for (std::size_t i = 0; i < moves.size(); batches.back().end = i) {
    batches.push_back({i, i});
    const double batch_end = samples + kFewestSamplesInBatch;
    const std::size_t least_end = i + std::min(moves.size() / kFewestBatches, kMovesInBatchOfLongProgram);
    // A few long moves can be most of the work.
    double room_mm = length_mm / (2 * kFewestBatches);
    for (; i < moves.size() && (samples < batch_end || (i < least_end && room_mm > 0)); ++i) {
      if (status_of(moves[i], job, top_mm) != MoveStatus::simulated) continue;
      room_mm -= moves[i].rapid ? 0 : moves[i].path.length_mm();
      const double more = expected_samples(job, moves[i], top_mm);
      samples += more;
      if (samples > kMostSamples || more > kMostSamplesOnMove) {
        throw InputError({program.name, moves[i].line},
                         "by this line the cut is too long to simulate: it needs over 40 million samples, or "
                         "a million on one move",
                         "Check the program's units and loops, or divide it into several programs.");
      }
    }
  }
  return batches;
}

std::vector<double> refuse_crowded_work(const gcode::Program& program, const Job& job) {
  constexpr double kFewStations = 5000;
  constexpr double kUsualStationsOnMove = 4;
  const double top_mm = job.stock->bounds().max.z;
  std::vector<double> ends(program.moves.size());
  double stations = 0;
  for (std::size_t i = 0; i < ends.size(); ends[i++] = stations) {
    if (cuts(program.moves[i], job, top_mm)) stations += expected_stations(job, program.moves[i], top_mm);
  }
  // A file of short moves is as long as the work that it asks for.
  if (stations < std::max(kFewStations, kUsualStationsOnMove * static_cast<double>(ends.size()))) return {};
  refuse_crowded_passes(program, job, top_mm);
  return ends;
}

// A helix is followed turn by turn.
void refuse_hair_thin_bit(const Simulation& simulation, std::span<const double> ends) {
  constexpr int kPlaces = 64;
  constexpr double kDeepestDiameters = 10;
  constexpr double kMostDiameters = 2e6;
  if (ends.empty()) return;
  MoveSimulator simulator(simulation);
  double diameters = 0;
  for (int place = 0; place < kPlaces; ++place) {
    const double station = ends.back() * (place + 0.5) / kPlaces;
    const std::size_t move = std::ranges::upper_bound(ends, station) - ends.begin();
    const double first = move > 0 ? ends[move - 1] : 0;
    simulator.select(move);
    float depth_mm = 0;
    for (const geometry::EngagedArc& arc :
         simulator.engagement_at((station - first) / (ends[move] - first)).arcs)
      depth_mm = std::max(depth_mm, arc.width_mm * arc.sin_kappa);
    diameters += depth_mm / simulator.tool().cutter.profile.diameter_mm() / kPlaces;
    if (diameters > kDeepestDiameters && diameters * ends.back() > kMostDiameters) {
      throw InputError(
          {simulation.program().name, simulator.move().line},
          fmt::format(
              "a cut this long cannot be simulated where it is over {} times as deep as the bit is wide",
              kDeepestDiameters),
          "Check the bit's size and its unit, and the stock's top.");
    }
  }
}

}  // namespace grainforce
