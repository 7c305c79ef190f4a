#!/usr/bin/env bash
# Builds the harnesses of tests/fuzz with libFuzzer, ASan and UBSan in build-fuzz/, and runs them.
# Each keeps its corpus in build-fuzz/NAME/corpus, and leaves any input that fails beside it.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
build=$root/build-fuzz

usage() {
    echo "usage: fuzz [--seconds N] [outline] [checkpoint]"
    echo "Runs the named fuzzers, or both, for N seconds each; the default is 600."
}

refuse() {
    echo "fuzz: $1" >&2
    usage >&2
    exit 2
}

seconds=600
names=()
while [ $# -gt 0 ]; do
    case $1 in
    outline | checkpoint) names+=("$1") ;;
    --seconds=*) seconds=${1#*=} ;;
    --seconds)
        [ $# -gt 1 ] || refuse "--seconds needs a number"
        seconds=$2
        shift
        ;;
    -h | --help) usage && exit ;;
    *) refuse "there is no fuzzer or option '$1'" ;;
    esac
    shift
done
[[ $seconds =~ ^[1-9][0-9]{0,8}$ ]] || refuse "--seconds is '$seconds'; it must be a positive whole number"
[ ${#names[@]} -gt 0 ] || names=(outline checkpoint)

# Prints a thin section's stations FROM to TO in a FORMAT. They run from -8 at the tail, over the top
# to 0 at the nose, and back to 8.
section() {
    LC_ALL=C awk -v from="$1" -v to="$2" -v format="$3" 'BEGIN {
        for (k = from; k != to + (to > from ? 1 : -1); k += to > from ? 1 : -1) {
            x = k * k / 64
            printf format, x, (k < 0 ? 0.1 : -0.05) * sqrt(x) * (1 - x)
        }
    }'
}

# One file of each layout and dialect.
seed_outline() {
    local plain='%.5f %.5f\n'
    { echo "T1 (6.5%)" && section -8 8 "$plain" && printf '\nNote\n0.9 0.1 -> 0.9 0.0\n'; } >selig
    { printf 'T2\n9. 9.\n\n' && section 0 -8 "$plain" && echo && section 0 8 "$plain"; } >lednicer
    { echo 17 && section -8 8 '%.4E\t%.4E\r\n'; } >counted
    { echo 'name,x/c,y/c' && section -8 8 '"P",%.4f,%.4f\n'; } >columns
    { echo 'X;Y' && section -8 8 '%.4f;%.4f\n' | tr . ,; } >commas
    { echo '-2 3 -2 3' && section -8 8 "$plain" && echo 999 999 && section 8 -8 "$plain"; } >two
    { echo 1 0 && section -5 5 "$plain"; } >sparse
    section -4 4 '(%.3f, %.3f),\n' | iconv -t UTF-16 >wide
}

# The harness reads twelve bytes as an edit to a sound file: the array, the kind of edit, the place
# and a value. These seeds scale one value in each array, and a stored file gives the raw layout.
seed_checkpoint() {
    for array in $(seq 0 127); do
        printf '%b\200\0\0\1\0\0\0\0\0\0\0' "\\0$(printf %o "$array")" >"edit-$array"
    done
    cp "$root"/tests/io/*.hjc .
}

if [ ! -f "$build/build.ninja" ]; then
    CC=clang CXX=clang++ meson setup "$build" -Dbuildtype=debug -Doptimization=1 -Db_lundef=false \
        -Db_sanitize=address,undefined -Dc_args=-fsanitize=fuzzer-no-link -Dbench=false
fi
ninja -C "$build" tests/fuzz/outline tests/fuzz/checkpoint

# As for the tests in tests/meson.build: MPI starts without a network, and its leaks are not ours.
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OPENBLAS_NUM_THREADS=1
export ASAN_OPTIONS=malloc_context_size=5:allocator_may_return_null=1:verify_asan_link_order=0
export LSAN_OPTIONS="print_suppressions=0:suppressions='$root/tests/support/leaks.supp'"
export UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1

status=0
for name in "${names[@]}"; do
    mkdir -p "$build/$name/corpus" "$build/$name/seeds"
    case $name in
    outline) (cd "$build/$name/seeds" && seed_outline) ;;
    checkpoint) (cd "$build/$name/seeds" && seed_checkpoint) ;;
    esac
    if (cd "$build/$name" && "$build/tests/fuzz/$name" \
        -max_total_time="$seconds" -timeout=30 -print_final_stats=1 corpus seeds); then
        echo "fuzz: $name found nothing in $seconds seconds"
    else
        echo "fuzz: $name failed; its input is in build-fuzz/$name" >&2
        status=1
    fi
done
exit $status
