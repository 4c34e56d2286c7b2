#pragma once

#include <cstddef>

/// Limits on input. docs/models.md lists them for users.
namespace stiffbench::core::limits {

inline constexpr std::size_t states = 10'000'000;
inline constexpr std::size_t transitions = 200'000'000;
inline constexpr std::size_t file_bytes = std::size_t{2} << 30U;
inline constexpr std::size_t source_bytes = std::size_t{16} << 20U;
inline constexpr std::size_t state_table_bytes = std::size_t{256} << 20U;
inline constexpr std::size_t expression_depth = 500;
inline constexpr std::size_t expression_nodes = 4'000'000;
inline constexpr std::size_t time_points = 100'000;
inline constexpr std::size_t states_times_points = 200'000'000;
inline constexpr std::size_t phase_changes = 100'000;
inline constexpr std::size_t reward_structures = 1000;
inline constexpr int reference_digits = 1000;

}  // namespace stiffbench::core::limits
