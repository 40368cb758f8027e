#include "stock/cad_module.hpp"

#ifdef GRAINFORCE_CAD_MODULE
#include <dlfcn.h>
#include <link.h>

#include <filesystem>
#endif

namespace grainforce {

#ifdef GRAINFORCE_CAD_MODULE
namespace {

/// The folder of the program or shared library that holds this code, with links followed.
std::filesystem::path own_folder() {
  static const char anchor = 0;
  Dl_info info{};
  link_map* image = nullptr;
  dladdr1(&anchor, &info, reinterpret_cast<void**>(&image), RTLD_DL_LINKMAP);
  // The loader has no name for the main program.
  const bool in_library = image != nullptr && image->l_name[0] != '\0';
  std::error_code ignored;
  return std::filesystem::canonical(in_library ? image->l_name : "/proc/self/exe", ignored).parent_path();
}

}  // namespace

GrainforceTessellate* load_cad_module(const Location& where) {
  const std::filesystem::path home = own_folder();
  std::string problem = GRAINFORCE_CAD_MODULE " is missing";
  // In the build tree; beside the installed library; from the installed program.
  for (const char* folder : {".", "grainforce", GRAINFORCE_BIN_TO_LIB "/grainforce"}) {
    const std::filesystem::path file = home / folder / GRAINFORCE_CAD_MODULE;
    std::error_code ignored;
    if (home.empty() || !std::filesystem::exists(file, ignored)) continue;
    void* module = dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL);
    void* entry = module != nullptr ? dlsym(module, kGrainforceTessellateSymbol) : nullptr;
    if (entry != nullptr) return reinterpret_cast<GrainforceTessellate*>(entry);
    if (const char* reason = dlerror()) problem = reason;
  }
  throw InputError(where, "STEP, IGES and BREP need grainforce's OpenCASCADE module, but " + problem,
                   "Install grainforce whole, with the OpenCASCADE libraries, or export the blank as STL.");
}
#else
GrainforceTessellate* load_cad_module(const Location& where) {
  throw InputError(where,
                   "this grainforce was built without OpenCASCADE, so it cannot read STEP, IGES or BREP",
                   "Export the blank as STL, or build with -DGRAINFORCE_OPENCASCADE=ON.");
}
#endif

}  // namespace grainforce
