#!/usr/bin/env bash
# Takes the library as a user would, and runs the README's program on it, outside the tree.
# Usage: package.sh archive|subproject
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
set -x

# A repository of the tree as it stands, which may hold new files or have come from an archive.
mkdir origin
tar -C "$root" -c --exclude=./.git --exclude='./build*' --exclude=./out . | tar -C origin -x
git -C origin init -q
git -C origin add -A
git -C origin -c user.name=test -c user.email=test@invalid -c commit.gpgsign=false commit -qm tree
url=file://$work/origin

# The program is to be both C and C++.
mkdir host
# shellcheck disable=SC2016 # the backticks are Markdown's
sed -n '/^```c$/,/^```$/{/^```c$/d; /^```$/q; p}' "$root/README.md" >host/main.c
cp host/main.c host/main.cpp

# Cd at Re 40 in this domain is 1.79209, by body-fitted finite elements.
gives_the_drag() {
    "$@" | awk '$1 == "Cd" && $2 > 1.792 * 0.98 && $2 < 1.792 * 1.02 { found = 1 }
                { print } END { exit !found }'
}

# Builds the program with nothing but what was installed under $work/prefix.
use_installed() {
    export PKG_CONFIG_PATH=$work/prefix/lib/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
    export LD_LIBRARY_PATH=$work/prefix/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
    local flags strict=(-pedantic-errors -Wall -Wextra -Werror)
    read -ra flags < <(pkg-config --cflags --libs hejiim)
    cc -std=c99 "${strict[@]}" host/main.c "${flags[@]}" -o from_c
    c++ -std=c++11 "${strict[@]}" host/main.cpp "${flags[@]}" -o from_cpp
    gives_the_drag ./from_c
    gives_the_drag ./from_cpp
}

link_statically() {
    local flags
    read -ra flags < <(pkg-config --static --cflags --libs hejiim)
    cc host/main.c "${flags[@]/#-lhejiim/-l:libhejiim.a}" -o static
    [[ $(readelf -d static) != *libhejiim* ]]
    gives_the_drag ./static
}

use_cmake() {
    cat >host/CMakeLists.txt <<'EOF'
cmake_minimum_required(VERSION 3.16)
project(host C CXX)
find_package(PkgConfig REQUIRED)
pkg_check_modules(HEJIIM REQUIRED IMPORTED_TARGET hejiim)
link_libraries(PkgConfig::HEJIIM)
add_executable(from_c main.c)
add_executable(from_cpp main.cpp)
EOF
    cmake -G Ninja -S host -B by_cmake
    cmake --build by_cmake
    gives_the_drag by_cmake/from_c
    gives_the_drag by_cmake/from_cpp
}

# Unoptimised, since compiling takes longer than the runs.
setup=(meson setup --prefix "$work/prefix" --libdir lib --buildtype plain)

archive() {
    local alone=(-Dexamples=false -Dbench=false -Dtests=false)
    git clone -q "$url" clone
    meson setup "${alone[@]}" clone/build clone
    meson dist -C clone/build --no-tests --formats gztar
    tar -xf clone/build/meson-dist/hejiim-*.tar.gz
    "${setup[@]}" "${alone[@]}" build hejiim-*/
    meson install -C build
    rm -rf origin clone build hejiim-*/
    use_installed
    link_statically
    use_cmake
}

subproject() {
    mkdir host/subprojects
    printf '[wrap-git]\nurl = %s\nrevision = head\n[provide]\ndependency_names = hejiim\n' "$url" \
        >host/subprojects/hejiim.wrap
    cat >host/meson.build <<'EOF'
project('host', 'c', 'cpp')
executable('from_c', 'main.c', dependencies: dependency('hejiim'))
executable('from_cpp', 'main.cpp', dependencies: dependency('hejiim'))
EOF
    "${setup[@]}" --force-fallback-for hejiim build host
    meson install -C build
    gives_the_drag build/from_c
    gives_the_drag build/from_cpp
    rm -rf origin build host/subprojects
    use_installed
}

case $1 in
archive) archive ;;
subproject) subproject ;;
*) exit 2 ;;
esac
