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

# block LANGUAGE PAGE prints the page's first block of code in that language.
block() {
    local fence=$'```'
    sed -n "/^$fence$1\$/,/^$fence\$/{/^$fence$1\$/d; /^$fence\$/q; p}" "$root/$2"
}

# The program is to be both C and C++.
mkdir host
block c README.md >host/main.c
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

# The installed library must lead the loader to the PETSc that it was built with.
has_run_path() {
    local flag
    for flag in $(pkg-config --libs-only-L PETSc); do
        [[ $(readelf -d prefix/lib/libhejiim.so | grep PATH) == *"${flag#-L}"* ]]
    done
}

# The manual's project, and the same in C++. It is to need nothing from the environment.
use_cmake() {
    block cmake docs/embedding.md >host/CMakeLists.txt
    cat >>host/CMakeLists.txt <<'EOF'
enable_language(CXX)
add_executable(from_cpp main.cpp)
target_link_libraries(from_cpp PRIVATE PkgConfig::HEJIIM)
EOF
    cmake -G Ninja -S host -B by_cmake -DCMAKE_PREFIX_PATH="$work/prefix"
    cmake --build by_cmake
    gives_the_drag by_cmake/host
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
    has_run_path
    use_cmake
    use_installed
    link_statically
}

subproject() {
    mkdir host/subprojects
    block ini docs/embedding.md | sed "s|URL_OF_THIS_REPOSITORY|$url|" >host/subprojects/hejiim.wrap
    block meson docs/embedding.md >host/meson.build
    cat >>host/meson.build <<'EOF'
add_languages('cpp', native: false)
executable('from_cpp', 'main.cpp', dependencies: dependency('hejiim'))
EOF
    # An installed copy, with which nothing links. It wins unless the wrap is forced.
    mkdir decoy
    printf 'Name: hejiim\nDescription: decoy\nVersion: 99\nLibs: -lno_such\n' >decoy/hejiim.pc
    local search=$work/decoy${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
    [[ $(PKG_CONFIG_PATH=$search "${setup[@]}" unforced host) == *"hejiim found: YES 99"* ]]
    PKG_CONFIG_PATH=$search "${setup[@]}" --force-fallback-for hejiim build host
    meson install -C build
    gives_the_drag build/host
    gives_the_drag build/from_cpp
    rm -rf origin build host/subprojects
    use_installed
}

case $1 in
archive) archive ;;
subproject) subproject ;;
*) exit 2 ;;
esac
