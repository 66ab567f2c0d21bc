#include "simd/level.h"

#include <cctype>
#include <cstdlib>
#include <stdexcept>

namespace qmitten {

std::vector<Level> available_levels() {
  std::vector<Level> levels{Level::baseline};
#if defined(__x86_64__)
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return levels;
  levels.push_back(Level::avx2);
  if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl")) {
    levels.push_back(Level::avx512);
  }
#endif
  return levels;
}

std::string level_name(Level level) {
  if (level == Level::avx512) return "avx512";
  if (level == Level::avx2) return "avx2";
#if defined(__aarch64__)
  return "neon";
#else
  return "baseline";
#endif
}

Level active_level() {
  const std::vector<Level> levels = available_levels();
  const char* setting = std::getenv("QMITTEN_SIMD");
  if (setting == nullptr || *setting == '\0') return levels.back();

  std::string wanted;
  for (const char* c = setting; *c != '\0'; ++c) {
    const auto letter = static_cast<unsigned char>(*c);
    if (std::isalnum(letter)) wanted += static_cast<char>(std::tolower(letter));
  }
  if (wanted == "baseline") return Level::baseline;
  std::string choices;
  for (const Level level : levels) {
    if (level_name(level) == wanted) return level;
    choices += (choices.empty() ? "" : ", ") + level_name(level);
  }
  throw std::invalid_argument("QMITTEN_SIMD is '" + wanted + "', but this processor offers only " +
                              choices + ". Choose one of those, or unset it.");
}

}  // namespace qmitten
