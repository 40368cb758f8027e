#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <initializer_list>

namespace grainforce::gcode {

// clang-format off
/// G codes, in tenths: 382 is G38.2.
enum class G : std::int16_t {
  unknown = -1,
  rapid = 0, line = 10, clockwise = 20, counterclockwise = 30, dwell = 40, fast_cycle = 50, contour_control = 51,
  look_ahead = 80, stop_once = 90, set_offset = 100, polar_interpolation_off = 131, polar_off = 150,
  plane_xy = 170, plane_zx = 180, plane_yz = 190, inch = 200, mm = 210, stroke_check_off = 230, speed_check_off = 250,
  home = 280, store_home = 281, home_cycle = 282, second_home = 300, store_second_home = 301,
  skip_probe = 310, probe_toward = 382, probe_away_quietly = 385,
  compensation_off = 400, normal_direction_off = 401, left = 410, left_by_diameter = 411, right = 420, right_by_diameter = 421,
  length = 430, length_by_value = 431, length_added = 432, length_negative = 440, length_off = 490,
  scaling_off = 500, mirror_off = 501, scaling = 510, local_offset = 520, machine_coordinates = 530,
  first_system = 540, extended_system = 541, sixth_system = 590, ninth_system = 593,
  exact_path = 610, exact_stop = 611, blend = 640, macro_off = 670, rotation_off = 690,
  old_inch = 700, old_mm = 710, cycle_off = 800,
  absolute = 900, absolute_centres = 901, incremental = 910, relative_centres = 911,
  set_position = 920, clear_shift = 921, suspend_shift = 922, restore_shift = 923,
  renumber = 924,
  inverse_time = 930, per_minute = 940, fixed_rpm = 970, retract_to_start = 980, retract_to_r = 990,
  haas_system = 1540, smoothness = 1870,
};

enum class M : std::int16_t {
  unknown = -1,
  pause = 0, optional_pause = 1, end = 2, clockwise = 3, counterclockwise = 4, spindle_off = 5,
  tool_change = 6, mist = 7, flood = 8, coolant_off = 9,
  clockwise_with_coolant = 13, counterclockwise_with_coolant = 14, orient_spindle = 19, pause_job = 25, end_and_rewind = 30,
  feed_override = 50, speed_override = 51, pallet_change = 60, set_tool = 61,
  wait_for_input = 66, analog_output = 68, restore_modes = 72, restore_on_return = 73, steps_per_unit = 92,
  call_line = 97, call = 98, call_return = 99, push_modes = 120, pop_modes = 121, call_external = 198,
  home_offset = 206, tool_offset = 218, feed_percent = 220, speed_percent = 223, pause_here = 226, babystep = 290,
  home_offset_here = 306, microsteps = 350, tool_settings = 568, scale_axes = 579, suspend = 600, repeat_marker = 808,
};
// clang-format on

inline G g_code_of(double number) {
  const double tenths = number * 10;
  const int code = tenths >= 0 && tenths < 30'000 ? static_cast<int>(tenths + 1e-3) : -1;
  return std::abs(tenths - code) < 1e-3 ? static_cast<G>(code) : G::unknown;
}

inline M m_code_of(double number) {
  return number >= 0 && number < 1e4 && number == std::floor(number)
             ? static_cast<M>(static_cast<int>(number))
             : M::unknown;
}

template <typename Code>
constexpr bool is_any(Code code, std::initializer_list<Code> codes) {
  return std::find(codes.begin(), codes.end(), code) != codes.end();
}

/// Whether the machine waits for its operator. The last three are Marlin's, RepRapFirmware's and the
/// Carvera's.
constexpr bool is_pause(M code) {
  return is_any(code,
                {M::pause, M::optional_pause, M::pallet_change, M::pause_job, M::pause_here, M::suspend});
}

/// Whether it is one of the drilling cycles that are followed.
constexpr bool is_cycle(G code) {
  return is_any(static_cast<int>(code), {730, 810, 820, 830, 850, 860, 890});
}

}  // namespace grainforce::gcode
