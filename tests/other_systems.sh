#!/bin/sh
# Looks for the wheels of other systems, and tries the lowest versions that pyproject.toml allows.
set -eu
uv=.venv/bin/uv
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for system in x86_64-pc-windows-msvc aarch64-apple-darwin x86_64-apple-darwin \
    aarch64-manylinux_2_28; do
    for python in 3.11 3.13; do
        "$uv" pip compile --quiet pyproject.toml --extra demo --only-binary :all: \
            --python-platform "$system" --python-version "$python" >/dev/null
        echo "There are wheels for $system and Python $python"
    done
done

env="$scratch/env"
"$uv" venv --quiet --python .venv/bin/python "$env"
"$uv" pip install --quiet --compile-bytecode --python "$env" --resolution lowest-direct \
    -r pyproject.toml --extra demo
"$uv" pip install --quiet --python "$env" --no-deps --editable .
# The tools of the tests are those of the lock.
grep -E '^(hypothesis|playwright|pytest|trustme|xlwt)==' requirements.lock |
    "$uv" pip install --quiet --python "$env" -r -
"$env/bin/logrobot" demo --out "$scratch/out" >/dev/null
ls "$scratch"/out/diplomas/*.pdf >/dev/null
echo "The demo runs with the lowest versions"
"$env/bin/pytest" --quiet -p no:cacheprovider \
    tests/cli tests/formats tests/publish tests/rules tests/test_other_systems.py \
    tests/intake/test_files.py tests/scoring/test_tables.py tests/scoring/test_verdicts.py \
    tests/mail/test_imap.py tests/mail/test_smtp.py tests/mail/test_unpack.py \
    tests/web/test_first_run.py tests/web/test_old_logs.py \
    tests/web/test_upload.py tests/web/test_desk_files.py tests/e2e/test_daemon.py
