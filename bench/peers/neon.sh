#!/usr/bin/env bash
# Counts the arm64 instructions that one call of each kernel executes, with NEON and in plain Go, by stepping through
# BenchmarkKernels under Debian's qemu-user. A count is not a time.
set -euo pipefail
cd "$(dirname "$0")/../.."

calls=10
program=$(mktemp)
trap 'rm -f "$program"' EXIT
GOARCH=arm64 go test -c -o "$program" ./query/internal/kernel

# QEMU logs each instruction in these ranges, with the name of its function.
ranges=$(go tool nm -size "$program" | awk '$3 == "T" && $4 ~ /internal\/kernel\.|^slices\..*uint64/ { print "0x" $1 "+" $2 }' | paste -sd,)
step=-singlestep # until version 8.1
[[ $(qemu-aarch64 -h) != *one-insn-per-tb* ]] || step=-one-insn-per-tb
qemu-aarch64 "$step" -d exec,nochain -dfilter "$ranges" "$program" \
  -test.run '^$' -test.bench Kernels -test.benchtime "${calls}x" -test.cpu 1 2>&1 |
  awk -v calls="$calls" '
    BEGIN { print "| Kernel | NEON | Plain Go | Ratio |\n| --- | --: | --: | --: |" }
    /^BenchmarkKernels\// { name = $1 }
    /kernel\.BenchmarkKernels\.func/ { started = 1 }
    started && /^Trace/ { count++ }
    /ns\/op/ {
      sub(/^BenchmarkKernels\//, "", name)
      if (sub(/\/plain$/, "", name)) printf "| %s | %d | %d | %.2f |\n", name, neon / calls, count / calls, neon / count
      neon = count; count = started = 0
    }'
