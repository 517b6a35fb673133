# The compiler settings that every target of ours shares.
function(proxflow_configure target)
  set_target_properties(${target} PROPERTIES
    C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_definitions(${target} PRIVATE
    $<$<COMPILE_LANGUAGE:C>:_XOPEN_SOURCE=700>
    PROXFLOW_GPL=$<BOOL:${PROXFLOW_GPL}> PROXFLOW_VERSION="${PROJECT_VERSION}")
  target_compile_options(${target} PRIVATE -Wall -Wextra
    $<$<COMPILE_LANGUAGE:C>:-Wconversion -fno-math-errno -fno-trapping-math
                            -fno-semantic-interposition -fopenmp-simd>
    $<$<BOOL:${PROXFLOW_WERROR}>:-Werror>)
  if(PROXFLOW_SANITIZE)
    target_compile_options(${target} PRIVATE
      -fsanitize=${PROXFLOW_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_link_options(${target} PRIVATE -fsanitize=${PROXFLOW_SANITIZE})
  endif()
endfunction()

# Compiles every C file below the current folder, so that a new term or format needs no CMake edit.
# The remaining arguments are what the layer may use.
function(proxflow_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
  add_library(${name} OBJECT ${sources})
  proxflow_configure(${name})
  target_include_directories(${name} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/include)
  target_link_libraries(${name} PUBLIC ${ARGN})
  set(external ${ARGN})
  list(FILTER external EXCLUDE REGEX "^proxflow_")
  set_target_properties(${name} PROPERTIES PROXFLOW_EXTERNAL "${external}")
endfunction()
