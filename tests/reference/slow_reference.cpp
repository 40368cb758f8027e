#include "reference/slow_reference.hpp"

#include <array>
#include <random>
#include <utility>

#include "forcemodel/reference.hpp"
#include "reference/slow_passes.hpp"

namespace grainforce::test {
namespace {

/// Programs round to a micrometre, so what is left of a wall that thin is no wood. Where a film of about that
/// thickness decides a load, either reading is right: these two lie on both sides of it.
constexpr double kWideRoundingMm = 0.002, kNarrowRoundingMm = 0.0005;

/// How closely one place is looked at.
struct Fineness {
  int azimuths, rings, fibres;
};
constexpr Fineness kCoarse{96, 12, 3}, kMedium{192, 32, 6}, kFine{720, 120, 18}, kFinest{3600, 600, 18};

/// The tool as a beam.
struct Beam {
  const forcemodel::Cutter& cutter;

  double diameter_mm(double height_mm) const {
    const geometry::Profile& tool = cutter.profile;
    const double cutting_mm = tool.shape() == geometry::Shape::tapered_ball
                                  ? 2 * std::max(tool.radius_at(height_mm), tool.corner_radius_mm())
                                  : tool.diameter_mm();
    if (height_mm <= cutter.flute_length_mm && height_mm < cutter.stickout_mm) return 0.8 * cutting_mm;
    const double shank_mm = cutter.shank_mm > 0 ? cutter.shank_mm : tool.diameter_mm();
    return height_mm < tool.nose_height_mm() ? std::min(cutting_mm, shank_mm) : shank_mm;
  }

  double tip_mm_per_n(double height_mm) const {
    constexpr int kSteps = 100;
    const double step_mm = std::max(0.0, cutter.stickout_mm - height_mm) / kSteps;
    double sum = 0;
    for (int i = 0; i < kSteps; ++i) {
      const double at_mm = height_mm + (i + 0.5) * step_mm, square = diameter_mm(at_mm) * diameter_mm(at_mm);
      sum += at_mm * (at_mm - height_mm) * step_mm / (600e3 * kPi * square * square / 64);
    }
    return sum;
  }
};

/// A value for each direction of the fibre that is tried.
using ByFibre = std::array<double, kFine.fibres>;

/// The forces of all teeth at one spindle angle. Each is along X and along Y.
struct Phase {
  std::array<ByFibre, 2> force, moment, bending;
};

class Judge {
 public:
  /// `closest` is for the highest places of each move. With a `least_load`, only places with a higher share
  /// of a limit are sought.
  Judge(const Job& job, Fineness closest, double least_load = 0, double rounding_mm = kWideRoundingMm)
      : job_(job),
        stock_(job.stock->bounds()),
        closest_(closest),
        least_load_(least_load),
        rounding_mm_(rounding_mm) {
    const float origin = 0;
    float x = 0, y = 0, z = 0, density = 0;
    job.grain->sample({1, &origin, &origin, &origin}, {&x, &y, &z, &density});
    fibre_ = stock_fibre_ = {x, y, z};
    density_kg_m3_ = density;
    for (const EarlierProgram& earlier : job.earlier) {
      for (const gcode::Move& move : earlier.program->moves) judge(move, earlier.tools, false);
    }
  }

  TrueLoads judge(const gcode::Move& move, const Tools& tools, bool is_wanted) {
    if (!move.start_known || !move.end_known || !tools.contains(move.tool)) return {};
    move_ = &move;
    tool_ = &tools.at(move.tool);
    const Curve& path = move.path;
    const double length_mm = move.length_mm();
    pieces_ = 1 + std::floor(std::abs(path.sweep_rad) * std::sqrt(path.radius_mm() / 0.002) +
                             std::abs(move.turn.by_deg) / 6);
    for (double i = 0; i < pieces_; ++i) passes_.push_back(pass_between(i / pieces_, (i + 1) / pieces_));
    const TrueLoads largest =
        is_wanted && !move.rapid && length_mm > 0.02 ? largest_along(length_mm) : TrueLoads{};
    travel_mm_ += length_mm;
    return largest;
  }

 private:
  double angle_rad_at(double t) const { return radians(move_->turn.from_deg + t * move_->turn.by_deg); }

  /// Less just behind the tool, or its wake would swallow its front.
  double margin_mm_at(double behind_mm) const { return rounding_mm_ * std::min(1.0, 0.05 + 2 * behind_mm); }

  TurningPass pass_between(double from_t, double to_t) const {
    return {{&tool_->cutter.profile, move_->path.point_at(from_t) - axis_.through,
             move_->path.point_at(to_t) - axis_.through, travel_mm_ + move_->length_mm() * to_t},
            Spin::of(axis_.along, -angle_rad_at((from_t + to_t) / 2)),
            angle_rad_at(to_t) - angle_rad_at(from_t)};
  }

  /// The passes that may reach the tool, whichever way they lean, and the move's own up to here.
  void gather_turning_passes(double t) {
    near_.clear();
    const double travel_mm = travel_mm_ + t * move_->length_mm(),
                 along_mm = (tip_ - axis_.through)[axis_.along];
    const auto gather = [&](const TurningPass& pass) {
      const double behind_mm = travel_mm - pass.end_travel_mm;
      const double reach_mm = pass.tool->radius_mm() + tool_->cutter.profile.radius_mm() + rounding_mm_;
      const auto [least_mm, most_mm] = std::minmax({pass.from[axis_.along], pass.to[axis_.along]});
      if (behind_mm < 0.005 || along_mm < least_mm - reach_mm || along_mm > most_mm + reach_mm) return;
      // Its tool lies above its tip, so it cannot reach this one while that is all below.
      const double out_mm = tool_->cutter.profile.radius_mm();
      double highest_z = -kInfinity;
      for (const double aside_mm : {-out_mm, out_mm}) {
        for (const double z : {tip_.z, top_z_}) {
          const Vec3 corner = Vec3{tip_.x + aside_mm, tip_.y + aside_mm, z} - axis_.through;
          highest_z = std::max(
              highest_z, pass.back_from_middle(spin_(corner)).z + std::abs(pass.turn_rad) * norm(corner));
        }
      }
      if (highest_z + rounding_mm_ < std::min(pass.from.z, pass.to.z)) return;
      near_.emplace_back(pass).margin_mm = margin_mm_at(behind_mm);
    };
    const double from_t = std::floor(t * pieces_) / pieces_, to_t = t - 0.006 / move_->length_mm();
    if (move_->turns() && to_t > from_t) gather(pass_between(from_t, to_t));
    std::for_each(passes_.rbegin(), passes_.rend(), gather);
  }

  /// The heights of the stock, as it stands.
  void find_heights() {
    std::tie(bottom_z_, top_z_) = std::pair(stock_.min.z, stock_.max.z);
    if (!job_.is_rotary || job_.stock->is_round_along(axis_.along)) return;
    const Vec3 half = (stock_.max - stock_.min) * 0.5;
    const double reach_mm = std::abs(spin_.cosine) * half.z + std::abs(spin_.sine) * half[1 - axis_.along];
    std::tie(bottom_z_, top_z_) = std::pair(axis_.through.z - reach_mm, axis_.through.z + reach_mm);
  }

  /// A point of the tool moves so through the wood, for each mm of the move's length.
  Vec3 velocity_of(Vec3 point) const {
    if (!move_->turns()) return direction_;
    constexpr double kStepRad = 1e-6;
    const Vec3 arm = point - axis_.through;
    const Vec3 per_rad =
        (Spin::slight(axis_.along, kStepRad)(arm) - Spin::slight(axis_.along, -kStepRad)(arm)) *
        (0.5 / kStepRad);
    return (direction_ * move_->path.length_mm() + per_rad * radians(move_->turn.by_deg)) *
           (1 / move_->length_mm());
  }

  /// Scans the move, closes in on its highest places, and reads those closely.
  TrueLoads largest_along(double length_mm) {
    const double first_t = std::min(0.5, 0.01 / length_mm);
    const int steps =
        6 +
        static_cast<int>(length_mm / ((job_.is_rotary ? 0.1 : 0.02) * tool_->cutter.profile.diameter_mm()) +
                         std::abs(move_->turn.by_deg) / 4);
    std::vector<std::pair<double, TrueLoads>> scan;
    const auto look_at = [&](double t) {
      if (t >= first_t && t <= 1) scan.emplace_back(t, loads_at(t, kCoarse));
    };
    for (int i = 0; i <= steps; ++i) look_at(std::lerp(first_t, 1, 1.0 * i / steps));
    // A thin floor lies just above the underside, or just under an earlier pass.
    const Curve& path = move_->path;
    for (std::size_t i = 0; i <= passes_.size() && path.to.z < path.from.z && !job_.is_rotary; ++i) {
      if (i < passes_.size() && passes_[i].from.z != passes_[i].to.z) continue;
      const double z = i < passes_.size() ? passes_[i].to.z - 0.005 : stock_.min.z + 0.005;
      if (i == 0 || i == passes_.size() || passes_[i - 1].to.z != passes_[i].to.z ||
          passes_[i - 1].from.z != passes_[i].to.z)
        look_at((z - path.from.z) / (path.to.z - path.from.z));
    }
    TrueLoads largest;
    std::vector<double> climbed;
    for (const auto load : {&TrueLoads::load, &TrueLoads::force_n, &TrueLoads::power_w}) {
      const auto [start_t, there] =
          std::ranges::max(scan, {}, [&](const auto& place) { return place.second.*load; });
      if (there.*load == 0 || std::ranges::count(climbed, start_t) > 0) continue;
      if (least_load_ > 0 && load != &TrueLoads::load) break;
      climbed.push_back(start_t);
      double t = start_t, highest = loads_at(t, kMedium).*load;
      for (const double share : {0.6, -0.6, 0.25, -0.25, 0.1, -0.1}) {
        const double other_t = std::clamp(t + share / steps, first_t, 1.0),
                     other = loads_at(other_t, kMedium).*load;
        if (other > highest) std::tie(t, highest) = std::pair(other_t, other);
      }
      if (highest < least_load_) return {.load = highest};
      const TrueLoads fine = loads_at(t, closest_);
      largest = {std::max(largest.power_w, fine.power_w), std::max(largest.force_n, fine.force_n),
                 std::max(largest.load, fine.load), fine.force_n > largest.force_n ? t : largest.t};
    }
    return largest;
  }

  void gather_passes(Vec3 tip, double travel_mm) {
    near_.clear();
    for (auto pass = passes_.rbegin(); pass != passes_.rend(); ++pass) {
      const double behind_mm = travel_mm - pass->end_travel_mm;
      if (behind_mm < 0.005 || std::min(pass->from.z, pass->to.z) > stock_.max.z ||
          pass->distance_from(tip) >
              pass->tool->radius_mm() + tool_->cutter.profile.radius_mm() + rounding_mm_)
        continue;
      near_.emplace_back(*pass).margin_mm = margin_mm_at(behind_mm);
    }
  }

  bool is_wood(Vec3 point) {
    const Vec3 rounding{rounding_mm_, rounding_mm_, rounding_mm_};
    const Vec3 own = spin_(point - axis_.through);
    if (!Box{stock_.min + rounding, stock_.max - rounding}.contains(own + axis_.through)) return false;
    if (job_.stock->is_round_along(axis_.along) &&
        std::hypot(own[1 - axis_.along], own.z) > (stock_.max.z - stock_.min.z) / 2 - rounding_mm_)
      return false;
    const auto pass = std::ranges::find_if(reaching_, [&](const TurningPass* near) {
      return job_.axis ? near->holds_in_stock(own) : near->holds(own);
    });
    if (pass == reaching_.end()) return true;
    std::iter_swap(pass, reaching_.begin());  // It is likely to hold the next point too.
    return false;
  }

  TrueLoads loads_at(double t, Fineness fineness) {
    const geometry::Profile& tool = tool_->cutter.profile;
    tip_ = move_->path.point_at(t);
    direction_ = move_->path.direction_at(t);
    spin_ = Spin::of(axis_.along, angle_rad_at(t));
    fibre_ = Spin::of(axis_.along, -angle_rad_at(t))(stock_fibre_);
    find_heights();
    if (tip_.z >= top_z_) return {};
    if (job_.axis) {
      gather_turning_passes(t);
    } else {
      gather_passes(tip_, travel_mm_ + t * move_->path.length_mm());
    }
    fibres_ = fibre_ == Vec3{} ? fineness.fibres : 1;
    for (int i = 0; i < fibres_; ++i) {
      const double angle_rad = kPi * i / fibres_;
      const Vec3 fibre = fibre_ == Vec3{} ? Vec3{std::cos(angle_rad), std::sin(angle_rad), 0} : fibre_;
      for (int axis = 0; axis < 3; ++axis) fibre_along_[axis][i] = fibre[axis];
    }
    phases_.assign(fineness.azimuths / tool_->cutter.flutes, {});
    torque_n_mm_ = {};
    // Each place has its azimuths elsewhere, so that no rib slips through a whole scan.
    const double offset = random_() / 4294967296.0;
    outwards_.resize(fineness.azimuths);
    for (int i = 0; i < fineness.azimuths; ++i) {
      const double azimuth_rad = 2 * kPi * (i + offset) / fineness.azimuths;
      outwards_[i] = {std::cos(azimuth_rad), std::sin(azimuth_rad), 0};
    }
    chip_mm_ = plunge_chip_mm_ = stress_mpa_ = 0;
    const double bottom_mm = bottom_z_ > tip_.z ? tool.length_at(bottom_z_ - tip_.z) : 0;
    const double top_mm = tool.length_at(top_z_ - tip_.z);
    const std::array borders{0.0, tool.flat_radius_mm(), tool.length_at(tool.corner_end_height_mm()),
                             tool.nose_length_mm(), top_mm};
    for (std::size_t part = 0; part + 1 < borders.size(); ++part) {
      const double from_mm = std::max(borders[part], bottom_mm), to_mm = std::min(borders[part + 1], top_mm);
      const int rings = part == 0 ? fineness.rings / 2 : fineness.rings;
      for (int ring = 0; ring < rings && to_mm > from_mm; ++ring) {
        const geometry::ProfilePoint point = tool.point_at(std::lerp(from_mm, to_mm, (ring + 0.5) / rings));
        if (part > 0 && ring % 8 == 0 && chip_mm_ > 0) note_stress(point.height_mm);
        add_ring(point, (to_mm - from_mm) / rings);
      }
    }
    return chip_mm_ > 0 ? totals() : TrueLoads{};
  }

  void add_ring(const geometry::ProfilePoint& point, double width_mm) {
    const forcemodel::Cutter& cutter = tool_->cutter;
    const double rpm = running_rpm(job_, *move_);
    const double hand = move_->spindle == gcode::Spindle::counterclockwise ? -1 : 1;
    const auto azimuths = std::ssize(outwards_);
    const double lag_turns =
        hand * point.height_mm * std::tan(radians(cutter.helix_deg)) / (2 * kPi * cutter.profile.radius_mm());
    const std::int64_t lag = std::lrint((lag_turns - std::floor(lag_turns)) * static_cast<double>(azimuths));
    const double helix = std::min(cutter.helix_deg / 15, 2.0);
    const double back = (helix < 1 ? 0.158 * helix : std::lerp(0.158, 0.364, helix - 1)) *
                        (cutter.downcut && point.height_mm >= cutter.upcut_length_mm ? -1 : 1);
    const forcemodel::EdgeConditions conditions{cutter.helix_deg, cutter.rake_deg, cutter.edge_radius_um,
                                                rpm * 2 * kPi * point.radius_mm / 60e3};
    // The law is a product, and is linear in the chip.
    const double at_no_chip = reference_pooled_n_mm(0, 0, 1, conditions, density_kg_m3_) / 0.357;
    const double per_chip = reference_pooled_n_mm(1, 0, 1, conditions, density_kg_m3_) / 0.357 - at_no_chip;
    reaching_.clear();
    for (const TurningPass& pass : near_) {
      const double rise_mm = tip_.z + point.height_mm + rounding_mm_ - std::min(pass.from.z, pass.to.z);
      if (job_.axis || (rise_mm >= 0 && pass.distance_from(tip_) <=
                                            pass.tool->radius_at(rise_mm) + point.radius_mm + rounding_mm_))
        reaching_.push_back(&pass);
    }
    const Vec3 travel = velocity_of(tip_);
    const double sinking_mm = -travel.z > 0.954 * norm(travel)
                                  ? -travel.z * point.cos_kappa * move_->feed_mm_min / (rpm * cutter.flutes)
                                  : 0;
    double tip_mm_per_n = -1;
    for (std::int64_t i = 0; i < azimuths; ++i) {
      const Vec3 outward = outwards_[i];
      const Vec3 normal = outward * point.sin_kappa - Vec3{0, 0, point.cos_kappa};
      const Vec3 at = tip_ + outward * point.radius_mm + Vec3{0, 0, point.height_mm};
      const double chip_mm = dot(velocity_of(at), normal) * move_->feed_mm_min / (rpm * cutter.flutes);
      if (chip_mm <= 0 || !is_wood(at)) continue;
      if (tip_mm_per_n < 0) tip_mm_per_n = Beam{cutter}.tip_mm_per_n(point.height_mm);
      chip_mm_ = std::max(chip_mm_, chip_mm);
      plunge_chip_mm_ = std::max(plunge_chip_mm_, std::min(chip_mm, sinking_mm));
      const Vec3 velocity = Vec3{outward.y, -outward.x, 0} * hand;
      const Vec3 edge = outward * point.cos_kappa + Vec3{0, 0, point.sin_kappa};
      const double plain_n =
          (at_no_chip + per_chip * std::max(chip_mm, 0.005)) * std::min(1.0, chip_mm / 0.005) * width_mm;
      const ByFibre tangential_n = with_grain(plain_n, velocity, normal);
      const Vec3 force = velocity + normal * (1.0 / 3) + edge * back;
      Phase& phase = phases_[(i + azimuths - lag) % std::ssize(phases_)];
      for (const int axis : {0, 1}) {
        add_scaled(phase.force[axis], tangential_n, force[axis]);
        add_scaled(phase.moment[axis], tangential_n, force[axis] * point.height_mm);
        add_scaled(phase.bending[axis], tangential_n, force[axis] * tip_mm_per_n);
      }
      add_scaled(torque_n_mm_, tangential_n, point.radius_mm * cutter.flutes / static_cast<double>(azimuths));
    }
  }

  ByFibre with_grain(double plain_n, Vec3 velocity, Vec3 normal) const {
    ByFibre tangential_n;
    const auto& [x, y, z] = fibre_along_;
    for (int i = 0; i < fibres_; ++i) {
      const double a = x[i] * velocity.x + y[i] * velocity.y;
      const double b = -(x[i] * normal.x + y[i] * normal.y + z[i] * normal.z);
      const double in_plane = a * a + b * b + 1e-20, per_in_plane = 1 / in_plane;
      const double cos_2 = (a * a - b * b) * per_in_plane, sin_2 = 2 * a * b * per_in_plane;
      const double e =
          -0.292 * cos_2 + 0.0515 * sin_2 - 0.124 * (2 * cos_2 * cos_2 - 1) + 0.115 * sin_2 * cos_2;
      // The exponent is within ±0.5, where this much of the series is good to 4e-5.
      const double grain = 1 + e * (1 + e * (0.5 + e * (1.0 / 6 + e * (1.0 / 24 + e * (1.0 / 120)))));
      tangential_n[i] = plain_n * (in_plane * grain + 0.357 * (1 - in_plane));
    }
    return tangential_n;
  }

  void add_scaled(ByFibre& sums, const ByFibre& values, double scale) const {
    for (int i = 0; i < fibres_; ++i) sums[i] += values[i] * scale;
  }

  /// The largest size of a level vector, over all phases and fibres.
  template <typename Part>
  double largest(const Part& part_of) const {
    double square = 0;
    for (const Phase& phase : phases_) {
      for (int i = 0; i < fibres_; ++i) {
        const double x = part_of(phase, 0, i), y = part_of(phase, 1, i);
        square = std::max(square, x * x + y * y);
      }
    }
    return std::sqrt(square);
  }

  void note_stress(double height_mm) {
    const double moment = largest([&](const Phase& phase, int axis, int fibre) {
      return phase.force[axis][fibre] * height_mm - phase.moment[axis][fibre];
    });
    stress_mpa_ =
        std::max(stress_mpa_, 32 * moment / (kPi * std::pow(Beam{tool_->cutter}.diameter_mm(height_mm), 3)));
  }

  TrueLoads totals() {
    const forcemodel::Cutter& cutter = tool_->cutter;
    const double top_mm = top_z_ - tip_.z;
    for (const double share : {0.0, 0.05, 0.1, 0.2, 0.4, 1.0})
      note_stress(std::lerp(top_mm, std::max(top_mm, cutter.stickout_mm), share));
    if (cutter.flute_length_mm > top_mm)
      note_stress(std::min(cutter.flute_length_mm, cutter.stickout_mm - 1e-6));
    TrueLoads loads{
        std::ranges::max(torque_n_mm_) * running_rpm(job_, *move_) * 2 * kPi / 60e3,
        largest([](const Phase& phase, int axis, int fibre) { return phase.force[axis][fibre]; })};
    const double deflection_mm =
        largest([](const Phase& phase, int axis, int fibre) { return phase.bending[axis][fibre]; });
    const Limits& limits = job_.limits;
    const double power_limit_w =
        std::min(limits.power_w, limits.torque_nm * running_rpm(job_, *move_) * 2 * kPi / 60);
    loads.load =
        std::max(std::max(chip_mm_ / tool_->max_chip_mm, plunge_chip_mm_ / tool_->max_plunge_chip_mm),
                 limits.safety_factor *
                     std::max({loads.power_w / power_limit_w, loads.force_n / limits.force_n,
                               stress_mpa_ / limits.tool_stress_mpa, deflection_mm / limits.deflection_mm}));
    return loads;
  }

  const Job& job_;
  const Box stock_;
  const Fineness closest_;
  const double least_load_, rounding_mm_;
  const StockAxis axis_ = job_.axis.value_or(StockAxis{});
  Vec3 stock_fibre_;
  double density_kg_m3_ = 0;
  std::mt19937 random_{1};
  std::vector<TurningPass> passes_;
  double travel_mm_ = 0, pieces_ = 1;

  // Of the place in hand.
  const gcode::Move* move_ = nullptr;
  const Tool* tool_ = nullptr;
  Vec3 tip_, direction_, fibre_;
  Spin spin_;
  double bottom_z_ = 0, top_z_ = 0;
  std::vector<TurningPass> near_;
  std::vector<const TurningPass*> reaching_;  ///< Those of them that may reach the ring in hand.
  std::vector<Vec3> outwards_;
  int fibres_ = 1;
  std::array<ByFibre, 3> fibre_along_{};
  std::vector<Phase> phases_;
  ByFibre torque_n_mm_{};
  double chip_mm_ = 0, plunge_chip_mm_ = 0, stress_mpa_ = 0;
};

}  // namespace

std::vector<TrueLoads> slow_reference(const gcode::Program& program, const Job& job) {
  Judge judge(job, kFine);
  std::vector<TrueLoads> loads;
  loads.reserve(program.moves.size());
  for (const gcode::Move& move : program.moves) loads.push_back(judge.judge(move, job.tools, true));
  return loads;
}

double largest_true_load(const gcode::Program& program, const Job& job) {
  Judge judge(job, kFine, 0.85);
  double load = 0;
  for (std::size_t move = 0; move < program.moves.size(); ++move) {
    const double own = judge.judge(program.moves[move], job.tools, true).load;
    load = std::max(load, own > 1.02 ? closer_look(program, job, move).load : own);
  }
  return load;
}

TrueLoads closer_look(const gcode::Program& program, const Job& job, std::size_t move) {
  const auto look = [&](double rounding_mm) {
    Judge judge(job, kFinest, 0, rounding_mm);
    for (std::size_t i = 0; i < move; ++i) judge.judge(program.moves[i], job.tools, false);
    return judge.judge(program.moves[move], job.tools, true);
  };
  TrueLoads loads = look(kWideRoundingMm);
  // Without a film, the teeth of a flat end may no longer balance.
  const TrueLoads with_films = look(kNarrowRoundingMm);
  loads.force_n = std::min(loads.force_n, with_films.force_n);
  loads.load = std::min(loads.load, with_films.load);
  return loads;
}

}  // namespace grainforce::test
