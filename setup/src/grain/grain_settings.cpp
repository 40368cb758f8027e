#include "grain/grain_settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "base/files.hpp"
#include "base/text.hpp"
#include "grain/map_file.hpp"
#include "grain/picture_file.hpp"
#include "grain/stripes.hpp"
#include "grainfield/mirrored.hpp"

namespace grainforce {
namespace {

using FieldPointer = std::shared_ptr<const grainfield::Field>;
using forcemodel::Structure;

constexpr std::size_t kMostMapBytes = 256 * kMebibyte;
constexpr std::size_t kMostPictureBytes = 256 * kMebibyte;
constexpr double kUsualTaperMmM = 10;
constexpr double kUsualPithDistanceMm = 100;
constexpr double kMostPlies = 1001;

std::string percent(double share) {
  return share > 0 && share < 0.01 ? "under 1 %" : fmt::format("{:.0f} %", 100 * share);
}

bool follows_density(const forcemodel::Law& law) {
  return forcemodel::typical_force_n_mm(law, 500) != forcemodel::typical_force_n_mm(law, 700);
}

std::string grain_name(const GrainSettings& settings, Fibres fibres, bool has_pieces) {
  if (fibres == Fibres::unknown) return "unknown";
  if (settings.kind == GrainKind::log) return "of a log";
  if (settings.kind == GrainKind::map) return "from a map";
  if (settings.kind == GrainKind::photo) return "from a photo";
  if (has_pieces || !settings.direction) return "varying over the board";
  const Vec3 fibre = normalized(*settings.direction);
  for (int axis = 0; axis < 3; ++axis) {
    if (std::abs(fibre[axis]) > 0.99999) return fmt::format("along {}", "XYZ"[axis]);
  }
  return fmt::format("at {}° from X{}", format_number(degrees(std::atan2(fibre.y, fibre.x)), 1),
                     fibre.z == 0 ? "" : ", sloping");
}

/// Builds the field from the bottom up, in the program's coordinates, and notes what it assumes.
class GrainBuilder {
 public:
  GrainBuilder(const GrainSettings& settings, const forcemodel::Material& material,
               const GrainContext& context)
      : settings_(settings), material_(material), context_(context), stock_(context.stock) {
    if (!context.z_points_down) return;
    stock_.min.z = -context.stock.max.z;
    stock_.max.z = -context.stock.min.z;
  }

  SettledGrain build() && {
    const bool has_pieces = settings_.stripes || !settings_.regions.empty() || !settings_.knots.empty();
    if (material_.structure == Structure::isotropic && !(material_.law && material_.law->uses_grain())) {
      const bool stated = settings_.kind != GrainKind::unstated && settings_.kind != GrainKind::unknown;
      if (stated || has_pieces)
        assume(fmt::format("{} has none, so the grain settings are not used.", printable(material_.name)));
      // Any direction gives the same loads, and a known one spares the search for the worst.
      result_.field = grainfield::uniform_field({1, 0, 0}, material_.density_kg_m3);
      result_.fibres = Fibres::none;
      return std::move(result_);
    }
    if (settings_.from_flag && has_pieces)
      assume({"You gave the grain's direction; the job file's stripes, regions and knots still apply.",
              {"grain"}});
    FieldPointer field = add_knots(add_regions(add_plies(base_field())));
    if (density_varies_ && material_.law && !follows_density(*material_.law)) {
      warn("density_unused", fmt::format("The model \"{}\" takes no account of density, so knots and denser "
                                         "woods do not raise the loads.",
                                         material_.law->name()));
    }
    result_.name = grain_name(settings_, result_.fibres, has_pieces);
    result_.field = context_.z_points_down ? grainfield::mirrored_in_z(std::move(field)) : std::move(field);
    return std::move(result_);
  }

 private:
  void assume(const Message& message) { result_.assumptions.push_back(message.framed("Grain: ")); }
  void warn(std::string kind, std::string message) {
    result_.warnings.push_back({0, std::move(kind), std::move(message)});
  }
  std::string length(double mm) const { return format_length(mm, context_.report_inch); }

  FieldPointer base_field() {
    if (settings_.kind == GrainKind::log) return from_log();
    if (settings_.kind == GrainKind::map) return from_map();
    if (settings_.kind == GrainKind::photo) return from_photo();
    const auto& stripes = settings_.stripes;
    const bool matters = !material_.law || material_.law->uses_grain();
    const bool in_stripes = stripes && !stripes->directions.empty();
    const bool in_part = std::any_of(settings_.regions.begin(), settings_.regions.end(),
                                     [](const RegionSettings& piece) { return piece.region.direction; });
    if (!settings_.direction && !in_stripes && !in_part) result_.fibres = Fibres::unknown;
    if (matters && settings_.kind == GrainKind::unstated && settings_.direction) {
      assume({"taken to run along the rotary axis.", {"grain"}});
    } else if (matters && settings_.kind == GrainKind::unstated && !in_stripes) {
      assume({fmt::format("unknown{}, so the worst direction in the XY plane is taken at each place.",
                          in_part ? " outside the regions" : ""),
              {"grain"},
              "Give --grain x, y or an angle."});
    }
    return grainfield::uniform_field(settings_.direction.value_or(Vec3{}), material_.density_kg_m3);
  }

  FieldPointer from_log() {
    const LogSettings& given = settings_.log;
    const Vec3 half = (stock_.max - stock_.min) * 0.5;
    const bool end_grain = !given.pith && given.sawn == Sawn::end_grain;
    const int usual_axis = end_grain ? 2 : half.x >= half.y ? 0 : 1;
    grainfield::Log log{.axis = {},
                        .taper_mm_m = given.taper_mm_m.value_or(kUsualTaperMmM),
                        .spiral_deg = given.spiral_deg.value_or(0)};
    log.axis[usual_axis] = 1;
    log.axis = settings_.direction.value_or(log.axis);

    std::vector<std::string> assumed;
    if (!settings_.direction) assumed.push_back(fmt::format("its crown toward +{}", "XYZ"[usual_axis]));
    if (given.pith) {
      log.pith = *given.pith;
    } else {
      // The pith lies under a flat-sawn board and beside a quarter-sawn one.
      const Vec3 below{0, 0, context_.z_points_down ? 1.0 : -1.0};
      const Vec3 side = end_grain                  ? Vec3{0, -1, 0}
                        : given.sawn == Sawn::flat ? below
                                                   : normalized({log.axis.y, -log.axis.x, 0});
      const double to_face_mm =
          std::abs(side.x) * half.x + std::abs(side.y) * half.y + std::abs(side.z) * half.z;
      const bool centred = end_grain && !given.pith_distance_mm;
      const double distance_mm = given.pith_distance_mm.value_or(kUsualPithDistanceMm);
      log.pith = stock_.min + half + side * (centred ? 0 : to_face_mm + distance_mm);
      if (!given.pith_distance_mm) {
        assumed.push_back(centred ? "the pith in the middle of the board"
                                  : fmt::format("the pith {} {} the board", length(distance_mm),
                                                given.sawn == Sawn::flat ? "under" : "beside"));
      }
    }
    if (!given.taper_mm_m) assumed.push_back(fmt::format("a taper of {} mm/m", kUsualTaperMmM));
    if (!given.spiral_deg) assumed.emplace_back("no spiral");
    if (!assumed.empty()) assume(fmt::format("a log with {}.", fmt::join(assumed, ", ")));
    log_ = log;
    return grainfield::log_field(log, material_.density_kg_m3);
  }

  FieldPointer from_map() {
    const MapFile file = read_map_file(read_file(settings_.file, "grain map", kMostMapBytes), settings_.file,
                                       material_.density_kg_m3);
    result_.assumptions.insert(result_.assumptions.end(), file.assumptions.begin(), file.assumptions.end());
    density_varies_ = std::any_of(
        file.measurements.begin(), file.measurements.end(),
        [&](const grainfield::Measurement& row) { return row.density_kg_m3 != material_.density_kg_m3; });
    const grainfield::MapField map =
        grainfield::map_field(file.measurements, stock_, material_.density_kg_m3);
    if (const double share = grainfield::unknown_share(*map.field, stock_); share > 0) {
      warn("grain_unknown", fmt::format("The grain map gives no direction for {} of the stock; a reading "
                                        "counts out to {}. The worst direction is taken there.",
                                        percent(share), length(std::round(map.reach_mm))));
    }
    return map.field;
  }

  FieldPointer from_photo() {
    const PhotoSettings& given = settings_.photo;
    if (!given.corners && context_.stock_guessed) {
      throw InputError(
          settings_.where, "the photo has no corners, and the stock's are only a guess",
          {"Give the board's corners.", {"stock"}, "They are min and max, under [stock] or under [grain]."});
    }
    const grainfield::Picture picture =
        read_picture_file(read_file(settings_.file, "photo", kMostPictureBytes), settings_.file);
    const Vec3 low = stock_.min;
    const Vec3 high = stock_.max;
    grainfield::PhotoPlacement placement{
        given.corners.value_or(
            grainfield::Corners{{{low.x, low.y}, {high.x, low.y}, {high.x, high.y}, {low.x, high.y}}}),
        given.pixels};
    placement.smoothing_mm = given.smoothing_mm.value_or(placement.smoothing_mm);
    if (!given.corners) assume("the photo shows the whole stock, with +X to the right and +Y up.");
    check_fit(picture, placement);

    FieldPointer field = grainfield::photo_field(picture, placement, material_.density_kg_m3);
    const double share = grainfield::unknown_share(*field, stock_);
    assume(fmt::format(
        "the fibres follow the lines in the photo, at every depth. It gives a direction for {} of the board.",
        percent(1 - share)));
    if (share >= 0.005) {
      warn("grain_unknown",
           fmt::format(
               "The photo shows no clear grain over {} of the board. The worst direction is taken there.",
               percent(share)));
    }
    return field;
  }

  void check_fit(const grainfield::Picture& picture, const grainfield::PhotoPlacement& placement) {
    const double width = picture.width;
    const double height = picture.height;
    const auto aspect_of = [](const grainfield::Corners& c) {
      return (norm(c[1] - c[0]) + norm(c[2] - c[3])) / (norm(c[3] - c[0]) + norm(c[2] - c[1]));
    };
    for (const Vec3 pixel : placement.in_pixels.value_or(grainfield::Corners{})) {
      if (Box{{}, {width, height, 0}}.contains(pixel)) continue;
      throw InputError(settings_.where,
                       fmt::format("pixel [{:g}, {:g}] is outside the photo, which is {} x {}", pixel.x,
                                   pixel.y, width, height),
                       "Count pixels from its top left corner, as a picture viewer does.");
    }
    const double stretch = (placement.in_pixels ? aspect_of(*placement.in_pixels) : width / height) /
                           aspect_of(placement.in_stock);
    if (stretch > 0.8 && stretch < 1.25) return;
    warn("photo_stretched", fmt::format("The photo must be stretched {:.1f} times to fit its corners. Check "
                                        "that it is cropped to the board and turned the right way.",
                                        std::max(stretch, 1 / stretch)));
  }

  FieldPointer add_plies(FieldPointer face) {
    // Crossing an unknown direction leaves it unknown.
    if (settings_.kind == GrainKind::unstated || settings_.kind == GrainKind::unknown) return face;
    if (material_.structure == Structure::lvl) {
      assume(fmt::format("every ply of {} runs the same way as its face.", printable(material_.name)));
      return face;
    }
    if (material_.structure != Structure::plywood && !settings_.plies) return face;
    const double thickness_mm = stock_.max.z - stock_.min.z;
    const double nominal_mm = material_.ply_mm > 0 ? material_.ply_mm : forcemodel::kUsualPlyMm;
    // A panel has an odd number of plies, so that both faces run the same way.
    const int count = settings_.plies.value_or(
        static_cast<int>(std::min(kMostPlies, 2 * std::floor(thickness_mm / nominal_mm / 2) + 1)));
    grainfield::Plies plies{stock_.max.z, thickness_mm / count};
    for (int ply = 0; ply < count; ++ply) {
      plies.crossed.push_back((context_.z_points_down ? count - 1 - ply : ply) % 2 == 1);
    }
    if (!settings_.plies) {
      assume({fmt::format("{} plies of {}, each across the last.", count, length(plies.thickness_mm)),
              {"grain.plies"}});
    }
    return grainfield::with_plies(std::move(face), plies);
  }

  FieldPointer add_regions(FieldPointer base) {
    std::vector<grainfield::Region> regions;
    if (const auto& stripes = settings_.stripes) {
      if (!stripes->origin && context_.stock_guessed) {
        throw InputError(stripes->where, "the stripes start at the stock's edge, which is only a guess",
                         {"Give the board's corners.",
                          {"stock", "grain.stripes.origin"},
                          "They are min and max under [stock]; or give the stripes' origin = [X, Y]."});
      }
      regions = regions_of(*stripes, stock_);
    }
    for (const auto& [where, region] : settings_.regions) {
      regions.push_back(region);
      warn_if_off_stock(region.box, "region", where);
    }
    for (const grainfield::Region& region : regions) density_varies_ |= region.density_kg_m3.has_value();
    return grainfield::with_regions(std::move(base), std::move(regions), stock_);
  }

  FieldPointer add_knots(FieldPointer base) {
    std::vector<grainfield::Knot> knots;
    bool density_assumed = false;
    bool axis_assumed = false;
    for (const KnotSettings& given : settings_.knots) {
      grainfield::Knot& knot = knots.emplace_back(given.knot);
      if (given.depth_mm) {
        knot.from_mm = -*given.depth_mm;
        knot.to_mm = *given.depth_mm;
      }
      if (!given.axis_stated && log_) grow_from_pith(knot, *log_);
      density_assumed |= !given.density_stated;
      axis_assumed |= !given.axis_stated;
      density_varies_ |= knot.density_factor != 1;
      const Vec3 reach{knot.diameter_mm / 2, knot.diameter_mm / 2, given.depth_mm.value_or(kInfinity)};
      if (std::abs(knot.axis.z) == 1)
        warn_if_off_stock({knot.at - reach, knot.at + reach}, "knot", given.where);
    }
    if (density_assumed) {
      assume({fmt::format("a knot is {} times as dense as the wood around it, an estimate.",
                          grainfield::kKnotDensityFactor),
              {"grain.knot.density_factor"}});
    }
    if (axis_assumed)
      assume(log_ ? "a knot's branch grows straight out from the pith." : "a knot's branch runs along Z.");
    return grainfield::with_knots(std::move(base), knots);
  }

  static void grow_from_pith(grainfield::Knot& knot, const grainfield::Log& log) {
    const Vec3 offset = knot.at - log.pith;
    const Vec3 outward = offset - log.axis * dot(offset, log.axis);
    if (norm(outward) < knot.diameter_mm / 2) return;
    knot.axis = normalized(outward);
    knot.from_mm = std::max(knot.from_mm, -norm(outward));
  }

  /// A guessed stock ends where the cuts do, so a piece beyond it is no sign of a slip.
  void warn_if_off_stock(const Box& box, std::string_view what, const Location& where) {
    for (int axis = 0; axis < 3 && !context_.stock_guessed; ++axis) {
      if (box.max[axis] > stock_.min[axis] && box.min[axis] < stock_.max[axis]) continue;
      warn("grain_off_stock", fmt::format("The {} on line {} of the job file lies outside the stock in {}.",
                                          what, where.line, "XYZ"[axis]));
      return;
    }
  }

  const GrainSettings& settings_;
  const forcemodel::Material& material_;
  const GrainContext& context_;
  Box stock_;
  std::optional<grainfield::Log> log_;
  bool density_varies_ = false;
  SettledGrain result_;
};

}  // namespace

SettledGrain settle_grain(const GrainSettings& settings, const forcemodel::Material& material,
                          const GrainContext& context) {
  return GrainBuilder(settings, material, context).build();
}

}  // namespace grainforce
