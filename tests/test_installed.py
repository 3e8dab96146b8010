"""The wheel, the source archive and a git URL, each in a clean environment outside the checkout.

An environment gets only the dependencies that the package declares. They are linked from this
one, which is far quicker than installing them.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib import metadata
from pathlib import Path

import pytest
from manual import BLOCK
from packaging.requirements import Requirement
from support import ROOT, slow

import fadeout
from fadeout.model.builtin import BUILT_IN
from fadeout.model.shipped import examples

pytestmark = pytest.mark.xdist_group("installed")
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
QUICK_PAGES = ("README", "tutorial")
IS_WINDOWS = sys.platform == "win32"


def call(*command, **options):
    options["env"] = os.environ | {"PYTHONIOENCODING": "utf-8"}
    done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def link(source, target):
    if not IS_WINDOWS:
        target.symlink_to(source)
    elif source.is_dir():  # a link needs a privilege there
        shutil.copytree(source, target)
    else:
        shutil.copy(source, target)


def link_requirements(distribution, extras, site):
    for requirement in map(Requirement, distribution.requires or []):
        if requirement.marker and not any(
            requirement.marker.evaluate({"extra": e}) for e in ("", *extras)
        ):
            continue
        needed = metadata.distribution(requirement.name)
        assert needed.version in requirement.specifier
        for top in {file.parts[0] for file in needed.files} - {"..", "__pycache__"}:
            if not (site / top).exists():
                link(Path(needed.locate_file(top)), site / top)
        link_requirements(needed, requirement.extras, site)


def installed(folder, package, extras=()):
    venv.create(folder, symlinks=not IS_WINDOWS)
    scripts = Path(sysconfig.get_path("scripts", "venv", {"base": folder}))
    call(
        sys.executable,
        "-m",
        "pip",
        "--python",
        scripts / ("python.exe" if IS_WINDOWS else "python"),
        "install",
        "--no-deps",
        package,
    )
    site = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    [distribution] = metadata.distributions(name="fadeout", path=[str(site)])
    link_requirements(distribution, extras, site)
    return scripts


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    scratch = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist")
    clone = shutil.copytree(ROOT, folder / "clone", ignore=scratch)
    git = [
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
        "-c",
        "commit.gpgsign=false",
    ]
    for words in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        call(*git, *words, cwd=clone)
    call(sys.executable, "-m", "build", "--outdir", folder, clone)
    [wheel], [archive] = folder.glob("*.whl"), folder.glob("*.tar.gz")
    return {"wheel": wheel, "archive": archive, "git": f"git+{clone.as_uri()}"}


@pytest.fixture(scope="module")
def with_extras(packages, tmp_path_factory):
    return installed(
        tmp_path_factory.mktemp("full"), packages["wheel"], ("simulate", "plot", "pandas", "sbml")
    )


@pytest.mark.parametrize("kind", ["wheel", slow("archive"), slow("git")])
def test_without_extras(kind, packages, tmp_path):
    program = installed(tmp_path / "environment", packages[kind]) / "fadeout"

    def output(line):
        return call(program, *line.split(), cwd=tmp_path)

    assert output("eval sir.tau_immune R0=1.5 --digits 4") == "0.5108\n"
    assert f"Wrote {Path('out', 'sis.py')}" in output("derive sis -o out")
    assert "2.16445301176e+16" in output("tau sis")
    if kind != "wheel":
        return
    assert "sis_groups.tau" in output("list")
    slopes = (
        "from fadeout.generated import subcommunities as a, two_type as b\n"
        "print(a.tau_sir.expression.subs('k', 2).diff('eps'))\n"
        "print(b.cardano_roots.expression.diff('R0'))"
    )
    printed = call(program.with_name("python"), "-c", slopes, cwd=tmp_path)
    assert "tau_n" in printed and "Matrix" in printed and "Derivative" not in printed
    assert "age_groups_contacts.csv" in output("convert age_groups -o mine.toml")
    assert "wkb" in output("compare sis N=30")
    assert "75" in output("critical-size sis --tau 1e6")
    assert "2.16445301176e+16" in output("sweep sis R0=1.5:2:2")
    assert output("qsd sis").startswith("S,I,probability")
    for line, package in (
        ("simulate sis", "numba"),
        ("qsd sis -o q.png", "matplotlib"),
        ("tau sis --scheduler 127.0.0.1:0", "dask"),
    ):
        done = subprocess.run(
            [program, *line.split()], capture_output=True, text=True, cwd=tmp_path
        )
        assert done.returncode == 2
        assert re.search(f'pip install "?{package}', done.stderr)


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=() if page.stem in QUICK_PAGES else pytest.mark.slow)
        for page in PAGES
        if BLOCK.search(page.read_text("utf-8"))
    ],
)
def test_every_example_of_the_manual(page, with_extras, tmp_path):
    call(with_extras / "python", ROOT / "tests" / "manual.py", page, cwd=tmp_path)
    for picture in re.findall(r"\w+\.png(?=[\"\s])", page.read_text("utf-8")):
        assert (tmp_path / picture).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    for target in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text("utf-8")):
        assert (page.parent / target).exists()


def test_the_gallery_has_every_example_and_notebook():
    gallery = (ROOT / "docs/gallery.md").read_text("utf-8")
    assert set(re.findall(r"(?m)^\| `(\w+)` \|", gallery)) == {*examples(), *BUILT_IN} - {"sis"}
    linked = set(re.findall(r"notebooks/(\w+)\.ipynb", gallery))
    assert linked == {path.stem for path in ROOT.glob("notebooks/*.ipynb")}


def test_the_api_reference_has_every_public_name():
    reference = (ROOT / "docs/api.md").read_text("utf-8")
    assert set(re.findall(r"(?m)^::: fadeout\.(\w+)$", reference)) == set(fadeout.__all__)
