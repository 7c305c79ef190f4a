#!/usr/bin/env bash
# Runs every linter, even after one has failed. Usage: lint.sh BUILD_DIRECTORY
set -uo pipefail
build=$(realpath "$1")
python=${PYTHON:-python3}
cd "$(dirname "$0")/.." || exit

sources() {
    find include lib examples tests bench scripts -type f -regextype posix-extended \
        -regex ".*\.($1)" | sort
}

status=0
check() {
    echo "lint: $1" >&2
    "${@:2}" || status=1
}

# shellcheck disable=SC2317 # called through check
tidy() {
    # The largest first, so that the cores finish together.
    sources 'c|cpp' | xargs ls -S | xargs -n 1 -P "$(nproc)" clang-tidy --quiet -p "$build" \
        --extra-arg=-fno-caret-diagnostics
}

mapfile -t c_files < <(sources 'c|h|cpp')
mapfile -t shell_files < <(sources sh)
mapfile -t python_files < <(sources py)
mapfile -t typed_files < <(sources py | grep -v '^tests/')

check clang-format clang-format --dry-run --Werror "${c_files[@]}"
check shellcheck shellcheck quickstart .ci/run "${shell_files[@]}"
check flake8 "$python" -m flake8 "${python_files[@]}"
check mypy "$python" -m mypy --cache-dir "$build/mypy" "${typed_files[@]}"
check clang-tidy tidy
exit $status
