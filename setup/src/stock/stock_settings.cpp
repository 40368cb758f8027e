#include "stock/stock_settings.hpp"

#include <fmt/format.h>

#include "base/files.hpp"
#include "base/text.hpp"
#include "stock/solid_file.hpp"
#include "toml/table_shapes.hpp"

namespace grainforce {
namespace {

constexpr Range kSizeRangeMm = positive(1e5);
constexpr Range kBlankRangeMm{0.5, 2000};
/// A blank that is smaller than this every way was probably not drawn in mm.
constexpr double kSuspectSizeMm = 30;

double mm_per_unit_of(const std::string& unit) {
  if (unit == "mm") return 1;
  if (unit == "cm") return 10;
  return unit == "m" ? 1000 : kMmPerInch;
}

void read_cylinder(const TableReader& table, StockSettings& settings) {
  const double diameter_mm = table.required_number("diameter", Quantity::length, kSizeRangeMm);
  settings.cylinder_axis = table.choice("axis", {"x", "y", "z"}).value_or("z")[0] - 'x';
  const bool by_thickness = settings.cylinder_axis == 2 && !table.has("length");
  if (!by_thickness)
    refuse_any(table, {"thickness"}, "is the length of an upright cylinder", "Give \"length\" alone.");
  settings.box = {{}, {diameter_mm, diameter_mm, diameter_mm}};
  settings.box.max[settings.cylinder_axis] =
      table.required_number(by_thickness ? "thickness" : "length", Quantity::length, kSizeRangeMm);
}

StockShape shape_of(const TableReader& table) {
  if (table.has("round") || table.has("square")) {
    refuse_any(table,
               {"min", "max", "diameter", "length", "axis", "thickness", "file", "units", "rotate", "xy_zero",
                "translate", table.has("round") ? "square" : ""},
               "cannot be used with a blank on the rotary axis", "Remove it.");
    return table.has("round") ? StockShape::round : StockShape::square;
  }
  if (table.has("file")) {
    refuse_any(table, {"min", "max", "diameter", "length", "axis", "thickness"},
               "cannot be used with \"file\"",
               "The file gives the shape and size; remove one of the two keys.");
    return StockShape::file;
  }
  refuse_any(table, {"units", "rotate"}, "is for a solid from a file",
             "Remove it. A length takes its own unit: \"0.75in\".");
  if (table.has("min") || table.has("max")) {
    refuse_any(table, {"diameter", "length", "axis", "thickness", "xy_zero", "z_zero", "translate"},
               "cannot be used with \"min\" and \"max\"",
               "The two corners give both size and place; remove it.");
    return StockShape::box;
  }
  if (table.has("diameter")) return StockShape::cylinder;
  refuse_any(table, {"length", "axis", "xy_zero", "translate"}, "is for a cylinder or a solid",
             "Add \"diameter\" or \"file\", or give a board's corners as \"min\" and \"max\".");
  return StockShape::unstated;
}

/// The move that brings `bounds` to where the settings want it.
Vec3 placing_move(const Box& bounds, const StockSettings& settings) {
  Vec3 zero;
  if (settings.xy_zero)
    zero = *settings.xy_zero == XyZero::corner ? bounds.min : (bounds.min + bounds.max) * 0.5;
  zero.z = 0;
  if (settings.z_zero == ZeroHeight::top) zero.z = bounds.max.z;
  if (settings.z_zero == ZeroHeight::bed) zero.z = bounds.min.z;
  if (settings.z_zero == ZeroHeight::axis && settings.shape == StockShape::cylinder)
    zero.z = (bounds.min.z + bounds.max.z) / 2;
  return settings.translate_mm - zero;
}

template <typename Change>
void change_corners(geometry::Mesh& mesh, const Change& change) {
  for (geometry::Triangle& triangle : mesh) {
    for (Vec3& corner : triangle) corner = change(corner);
  }
}

void rotate(geometry::Mesh& mesh, int axis, double angle_deg) {
  if (angle_deg == 0) return;
  // Quarter turns are exact, so that level faces stay level.
  const auto exact = [&](double value) { return std::fmod(angle_deg, 90) == 0 ? std::round(value) : value; };
  const double cos = exact(std::cos(radians(angle_deg)));
  const double sin = exact(std::sin(radians(angle_deg)));
  const int u = (axis + 1) % 3;
  const int v = (axis + 2) % 3;
  change_corners(mesh, [&](Vec3 corner) {
    Vec3 turned = corner;
    turned[u] = cos * corner[u] - sin * corner[v];
    turned[v] = sin * corner[u] + cos * corner[v];
    return turned;
  });
}

SettledStock settle_cylinder(StockSettings settings, bool inch) {
  std::string assumed;
  if (!settings.xy_zero) assumed = "X0 Y0 at its centre";
  if (!settings.z_zero) assumed += assumed.empty() ? "Z0 at its top" : " and Z0 at its top";
  settings.xy_zero = settings.xy_zero.value_or(XyZero::centre);
  settings.z_zero = settings.z_zero.value_or(ZeroHeight::top);
  const Vec3 move = placing_move(settings.box, settings);
  const Box bounds{settings.box.min + move, settings.box.max + move};
  SettledStock settled{geometry::cylinder_stock(bounds, settings.cylinder_axis)};
  if (!assumed.empty()) {
    settled.assumptions.push_back(
        {fmt::format("Stock: a cylinder with {}{}, so {}.", assumed,
                     settings.translate_mm == Vec3{} ? "" : ", then moved", extent_text(bounds, inch)),
         {"stock.xy_zero", "z_zero"}});
  }
  return settled;
}

SettledStock settle_file(const StockSettings& settings, bool inch) {
  SolidFile solid = read_solid_file(settings.file);
  if (solid.states_units && settings.mm_per_unit) {
    throw InputError(settings.where, "\"units\" is for STL and BREP; a STEP or IGES file states its own",
                     "Remove \"units\".");
  }
  change_corners(solid.mesh, [&](Vec3 corner) { return corner * settings.mm_per_unit.value_or(1); });
  for (int axis = 0; axis < 3; ++axis) rotate(solid.mesh, axis, settings.rotate_deg[axis]);
  const Vec3 move = placing_move(geometry::bounds_of(solid.mesh), settings);
  change_corners(solid.mesh, [&](Vec3 corner) { return corner + move; });

  SettledStock settled{geometry::mesh_stock(solid.mesh, {settings.file})};
  const Box bounds = settled.stock->bounds();
  const std::string name = in_quotes(from_path(to_path(settings.file).filename()));
  if (!settings.xy_zero && !settings.z_zero && settings.translate_mm == Vec3{}) {
    settled.assumptions.push_back(
        {fmt::format("Stock: {} shares the program's origin, so {}.", name, extent_text(bounds, inch)),
         {"stock.xy_zero", "z_zero"}});
  }
  if (solid.states_units || settings.mm_per_unit) return settled;
  settled.assumptions.push_back(
      {fmt::format("Stock: {} states no units and is read as mm.", name), {"stock.units"}});
  const Vec3 size = bounds.max - bounds.min;
  if (std::max({size.x, size.y, size.z}) < kSuspectSizeMm) {
    settled.warnings.push_back({0,
                                "stock_units",
                                {fmt::format("Read as mm, {} is only {:.3g} x {:.3g} x {:.3g} mm. If it was "
                                             "drawn in inches, cm or m, say so.",
                                             name, size.x, size.y, size.z),
                                 {"stock.units"}}});
  }
  return settled;
}

}  // namespace

std::string extent_text(const Box& bounds, bool inch) {
  const auto number = [&](double mm) {
    return inch ? format_number(mm / kMmPerInch, 3) : format_number(mm, 2);
  };
  return fmt::format("X {} to {}, Y {} to {}, Z {} to {} {}", number(bounds.min.x), number(bounds.max.x),
                     number(bounds.min.y), number(bounds.max.y), number(bounds.min.z), number(bounds.max.z),
                     inch ? "in" : "mm");
}

StockSettings read_stock_table(const TableReader& table) {
  table.allow_only({"min", "max", "thickness", "z_zero", "file", "units", "diameter", "length", "axis",
                    "rotate", "xy_zero", "translate", "round", "square"});
  StockSettings settings{.where = table.location(table.has("units") ? "units" : "file"),
                         .shape = shape_of(table)};
  if (settings.shape == StockShape::box) settings.box = read_box(table, false);
  if (settings.shape == StockShape::cylinder) read_cylinder(table, settings);
  if (settings.shape == StockShape::unstated)
    settings.thickness_mm = table.number("thickness", Quantity::length, kSizeRangeMm);
  if (settings.is_blank())
    settings.blank_mm =
        table.required_number(table.has("round") ? "round" : "square", Quantity::length, kBlankRangeMm);
  settings.file = table.path("file").value_or("");
  if (const auto unit = table.choice("units", {"mm", "cm", "m", "inch", "in"}))
    settings.mm_per_unit = mm_per_unit_of(*unit);
  settings.rotate_deg = table.vec3("rotate", Quantity::angle, {-360, 360}).value_or(Vec3{});
  if (const auto zero = table.choice("xy_zero", {"corner", "centre", "center"})) {
    settings.xy_zero = *zero == "corner" ? XyZero::corner : XyZero::centre;
  }
  if (const auto zero = table.choice("z_zero", {"top", "bed", "axis"}))
    settings.z_zero = *zero == "top" ? ZeroHeight::top : *zero == "bed" ? ZeroHeight::bed : ZeroHeight::axis;
  settings.translate_mm = table.vec3("translate", Quantity::length).value_or(Vec3{});
  return settings;
}

void set_stock_from_flag(StockSettings& settings, const std::string& box_or_file) {
  const Location where{"--stock"};
  const std::string_view kind = std::string_view(box_or_file).substr(0, box_or_file.find(':'));
  const bool is_round = equals_ignoring_case(kind, "round");
  if ((is_round || equals_ignoring_case(kind, "square")) && !is_file(box_or_file)) {
    if (kind.size() == box_or_file.size())
      throw InputError(where, "the blank has no size", "Write it like round:50 or square:2in.");
    settings = {.where = where,
                .shape = is_round ? StockShape::round : StockShape::square,
                .blank_mm = parse_quantity(box_or_file.substr(kind.size() + 1), Quantity::length,
                                           kBlankRangeMm, "the blank's size", where),
                .z_zero = settings.z_zero};
    return;
  }
  const std::vector<std::string_view> parts = split(box_or_file, ',');
  const bool is_box = parts.empty() || trim(box_or_file).empty() ||
                      (!is_file(box_or_file) && to_quantity(parts[0], Quantity::length));
  if (!is_box) {
    if (settings.shape != StockShape::file) settings = {.z_zero = settings.z_zero};
    const std::string extension = extension_of(box_or_file);
    if (extension != ".stl" && extension != ".brep" && extension != ".brp") settings.mm_per_unit.reset();
    settings.where = where;
    settings.shape = StockShape::file;
    settings.file = box_or_file;
    return;
  }
  settings = {
      .where = where,
      .shape = StockShape::box,
      .box = parse_box(
          box_or_file, where,
          "Write its two corners, as in --stock 0,0,-19,300,200,0, or name a STEP, IGES, BREP or STL file.")};
}

SettledStock settle_stock(const StockSettings& settings, bool report_inch) {
  if (settings.shape == StockShape::box) return {geometry::box_stock(settings.box)};
  if (settings.shape == StockShape::cylinder) return settle_cylinder(settings, report_inch);
  if (settings.shape == StockShape::file) return settle_file(settings, report_inch);
  return {};
}

}  // namespace grainforce
