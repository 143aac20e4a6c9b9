"""axe-core, the accessibility checker, from its makers' npm package."""

import base64
import hashlib
import shutil
import subprocess
import tarfile

import pytest

VERSION = "4.14.1"
INTEGRITY = (
    "sha512-FHfa+lmNjQZfJz1q8wKqIDwC6DExcHt/pkjNQb09a3NPjCKg2rhu"
    "5qb2S4r76ASyFNNtuFooJpZe37OgudVGtQ=="
)
# Without preloading, which the pages' policy forbids and only experimental rules need.
_RUN = "axe.run({preload: false, resultTypes: ['violations']}).then(found => found.violations)"


def fetch(folder):
    """Its script. npm knows the registry, and keeps the package for the next run."""
    if not (npm := shutil.which("npm")):
        pytest.skip("needs npm to get axe-core: apt-get install npm")
    command = [npm, "pack", f"axe-core@{VERSION}", "--prefer-offline", "--fetch-retries=1"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        pytest.skip(f"npm cannot get axe-core: {done.stderr.strip()[:300]}")
    package = folder / f"axe-core-{VERSION}.tgz"
    digest = base64.b64encode(hashlib.sha512(package.read_bytes()).digest()).decode()
    assert f"sha512-{digest}" == INTEGRITY, "this is not the package that was pinned"
    with tarfile.open(package) as archive:
        return archive.extractfile("package/axe.min.js").read().decode()


def violations(page, script):
    """Of the page as it stands, with all that is folded away opened."""
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    page.evaluate(script)
    return [f"{v['id']}: {node['html'][:120]}" for v in page.evaluate(_RUN) for node in v["nodes"]]
