# A project of its own. It links an installed grainforce, or builds one from -DGRAINFORCE_GIT_URL=...
cmake_minimum_required(VERSION 3.22)
project(grainforce_example LANGUAGES C)

if(GRAINFORCE_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(grainforce GIT_REPOSITORY ${GRAINFORCE_GIT_URL} GIT_TAG HEAD)
  FetchContent_MakeAvailable(grainforce)
else()
  find_package(grainforce 0.1 REQUIRED)
endif()

add_executable(optimize optimize.c)
target_link_libraries(optimize PRIVATE grainforce::grainforce)
