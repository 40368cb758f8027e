#include "feed/feed_caps.hpp"

#include "feed/piece_caps.hpp"
#include "feed/planner.hpp"
#include "walk/feed_range.hpp"
#include "walk/walk.hpp"

namespace grainforce {
namespace {

bool by_move(const FeedCap& a, const FeedCap& b) { return a.move < b.move; }

/// Holds a move to the finish chip, where it cuts a finished surface against the grain.
void cap_torn_grain(const gcode::Program& program, const Job& job, const Finish& finish,
                    std::vector<FeedCap>& caps) {
  constexpr double kMarginMm = 0.2;  // More than the ends of such a stretch can be out by.
  for (const FinishStretch& stretch : finish.stretches) {
    const gcode::Move& move = program.moves[stretch.move];
    const Tool& tool = job.tools.at(move.tool);
    const double feed_mm_min =
        rounded_down_mm_min(move, job.feed.finish_chip_mm * running_rpm(job, move) * tool.cutter.flutes);
    const auto margin_t = static_cast<float>(kMarginMm / move.length_mm());
    caps.push_back({stretch.move,
                    stretch.from_t - margin_t,
                    stretch.to_t + margin_t,
                    std::max(feed_mm_min, lowest_feed_mm_min(feed_range(job, tool, move), move)),
                    {FeedBound::Kind::finish}});
  }
}

/// A feed rises only as far as it holds in every way that the program may run, and with no credit for a fibre
/// that lies along the edge. `is_held` moves do not rise anyway. An estimate takes the latter from the first
/// walk.
void cap_by_cautious_walk(const gcode::Program& program, const Job& job, const Analysis& analysis,
                          const FeedCeilings& ceilings, float Stretch::*allowed, std::vector<bool> is_held,
                          const RunControl& control, std::vector<FeedCap>& caps) {
  const std::vector<gcode::Move>& moves = program.moves;
  Job cautious = job;
  if (const auto law = forcemodel::without_end_grain_credit(*job.law);
      law && allowed == &Stretch::allowed_feed_mm_min)
    cautious.law = law;
  const auto rises = [&](std::uint32_t i) {
    return ceilings.of(i).in_wood_mm_min > moves[i].feed_mm_min &&
           std::ranges::any_of(analysis.stretches_of(i),
                               [](const Stretch& part) { return part.load > 0 && part.load < 1; });
  };
  bool may_meet_more = false, has_cut = !job.earlier.empty();
  for (std::uint32_t i = 0; i < moves.size(); ++i) {
    may_meet_more = may_meet_more || (has_cut && moves[i].after_pause);
    const bool proves_nothing =
        !moves[i].rapid && (moves[i].may_differ || job.tools.at(moves[i].tool).in_doubt);
    if (proves_nothing) caps.push_back({i, 0, 1, moves[i].feed_mm_min, {FeedBound::Kind::kept}});
    is_held[i] = is_held[i] || moves[i].rapid || proves_nothing ||
                 !(may_meet_more || (cautious.law != job.law && rises(i)));
    has_cut = has_cut || analysis.moves[i].removed_mm3 > 0;
    may_meet_more = may_meet_more || moves[i].optional || moves[i].may_differ;
  }
  if (std::find(is_held.begin(), is_held.end(), false) == is_held.end()) return;
  const Analysis most =
      walk(Simulation(program, cautious, Simulation::Credit::sure_cuts), control, {}, is_held);
  for (std::uint32_t i = 0; i < moves.size(); ++i) {
    for (const Stretch& stretch : most.stretches_of(i)) {
      if (stretch.is_in_air()) continue;
      const FeedRange range = feed_range(job, job.tools.at(moves[i].tool), moves[i]);
      const double feed_mm_min =
          std::min(load_limited_feed_mm_min(stretch.load, stretch.*allowed, range, moves[i]),
                   ceilings.of(i).in_wood_mm_min);
      caps.push_back({i,
                      stretch.from_t,
                      stretch.to_t,
                      std::max(feed_mm_min, moves[i].feed_mm_min),
                      {FeedBound::Kind::load, stretch.feed_limit}});
    }
  }
}

}  // namespace

FeedCaps::FeedCaps(const gcode::Program& program, const Job& job, const Analysis& analysis,
                   const FeedCeilings& ceilings, float Stretch::*allowed, const RunControl& control) {
  const auto add = [&](const std::vector<FeedCap>& more) {
    const auto first = caps_.insert(caps_.end(), more.begin(), more.end());
    std::stable_sort(first, caps_.end(), by_move);
    std::inplace_merge(caps_.begin(), first, caps_.end(), by_move);
  };
  std::vector<FeedCap> caps;
  if (analysis.finish && std::isfinite(job.feed.finish_chip_mm))
    cap_torn_grain(program, job, *analysis.finish, caps);
  if (job.feed.max_factor == 1) {
    add(caps);
    return;
  }
  std::vector<bool> is_through = moves_near_underside(program, job, analysis.setup), is_held = is_through;
  for (std::uint32_t i = 0; i < is_held.size(); ++i) {
    if (is_through[i])
      caps.push_back({i, 0, 1, program.moves[i].feed_mm_min, {FeedBound::Kind::through_cut}});
    is_held[i] = is_held[i] || (job.feed.keep_finish && analysis.setup.on_final_surface[i]);
  }
  cap_by_cautious_walk(program, job, analysis, ceilings, allowed, std::move(is_held), control, caps);
  add(caps);
  add(finishing_pass_caps({program, job, analysis, ceilings, *this, allowed}));
}

std::span<const FeedCap> FeedCaps::of(std::size_t move) const {
  const auto number = static_cast<std::uint32_t>(move);
  return {std::ranges::lower_bound(caps_, number, {}, &FeedCap::move),
          std::ranges::upper_bound(caps_, number, {}, &FeedCap::move)};
}

gcode::FeedPiece FeedCaps::from(std::span<const FeedCap> caps, double t) {
  gcode::FeedPiece piece{kInfinity, kInfinity};
  for (const FeedCap& cap : caps) {
    if (t >= cap.to_t) continue;
    piece.end_t = std::min<double>(piece.end_t, t < cap.from_t ? cap.from_t : cap.to_t);
    if (t >= cap.from_t) piece.feed_mm_min = std::min(piece.feed_mm_min, cap.feed_mm_min);
  }
  return piece;
}

}  // namespace grainforce
