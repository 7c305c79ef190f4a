#!/usr/bin/env bash
# Succeeds if the command ends with this status and prints these words. Meson's should_fail would
# take any failure, even that of a command which could not start.
# Usage: fails_with.sh STATUS WORDS COMMAND...
status=0
printed=$("${@:3}" 2>&1) || status=$?
printf '%s\nstatus %d; expected %d and "%s"\n' "$printed" "$status" "$1" "$2"
[[ $status == "$1" && $printed == *"$2"* ]]
