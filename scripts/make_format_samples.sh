#!/usr/bin/env bash
# Writes a small file of every format into a new folder, such as tests/released/version1.
# Run it when a format gets a new version. The samples of earlier versions are never changed.
set -euo pipefail
mkdir "$1" && cd "$1"

printf 'format_version = 1\nmin_distance = 3\nmax_qubits = 30\n' >search.toml
printf 'format_version = 1\n[[stages]]\ntype = "relay"\nlegs = 3\nsettle = true\n' >stages.toml
qmitten search search.toml --out found
qmitten design found/codes/* --min-k 2 --instruction-set all --magic-distance 2 --grid 24 --margin 0 \
    --p 0.003 --rounds 2 --shots 100 --stages stages.toml --effort 0.01 --out design
qmitten distance gross --exact --checkpoint proof.json

# What is only ever written, or repeats another file's format.
rm -r design/circuits design/magic/*/ design/magic/protocol.stim design/gadgets/{z,zz,parallel-zz}
find . \( -name '*.png' -o -name '*.html' \) -delete
