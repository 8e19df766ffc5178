# The development build, for sanitizers, clang-tidy and fuzzing. Users' installs build with binding.gyp.
#
#   npx cmake-js build --out out/address --CDSANITIZE=address,undefined
cmake_minimum_required(VERSION 3.15)
project(tracemark CXX)

set(SANITIZE "" CACHE STRING "Sanitizers, as -fsanitize takes them")
option(FUZZ "Build the fuzzer of untrusted input, which needs clang" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra -Werror -g)
if(SANITIZE)
  add_compile_options(-O1 -fsanitize=${SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${SANITIZE})
endif()

# Node exports zlib, and has its header.
execute_process(COMMAND node -p "path.join(process.execPath, '../../include/node')"
                OUTPUT_VARIABLE NODE_HEADERS OUTPUT_STRIP_TRAILING_WHITESPACE)
include_directories(native)
include_directories(SYSTEM ${NODE_HEADERS} ${CMAKE_JS_INC})

function(add_module name suffix source_list)
  file(STRINGS ${source_list} sources)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source_list})
  add_library(${name} MODULE ${sources})
  # Laid out so that TRACEMARK_PREBUILD can name the build folder.
  set_target_properties(${name} PROPERTIES PREFIX "" SUFFIX ${suffix}
                        LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/build/Release)
  target_link_libraries(${name} PRIVATE ${CMAKE_DL_LIBS})
endfunction()

add_module(tracemark .node native/sources.txt)
target_compile_definitions(tracemark PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
add_module(tracemark_nvtx .so native/capture/sources.txt)

if(FUZZ)
  add_executable(fuzzer test/native/fuzzer.cc native/perfetto/packet_check.cc native/traced/protocol.cc
                 native/traced/track_event_config.cc)
  target_compile_options(fuzzer PRIVATE -fsanitize=fuzzer)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
endif()
