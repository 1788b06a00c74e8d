"""A wheel and a git install work far from the checkout. They borrow this environment's libraries, offline."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = ("symbolic", "numeric", "verify")
OFFLINE = ("--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir", "--disable-pip-version-check")


def run(*command, cwd, status=0):
    environment = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHONPATH", "GIT_"))}
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the working tree, so that uncommitted changes are tested too."""
    copy = tmp_path_factory.mktemp("source")
    for name in PACKAGES:
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


def wheel(source, folder):
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, source, cwd=folder)
    return next(folder.glob("*.whl"))


def repository(source, _):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")
    for arguments in (("init",), ("add", "."), ("commit", "-m", "Copy")):
        run(*git, *arguments, cwd=source)
    return f"git+{source.as_uri()}"


def files_under(folder):
    paths = (path for name in PACKAGES for path in (folder / name).rglob("*"))
    return {path.relative_to(folder) for path in paths if path.is_file() and "__pycache__" not in path.parts}


@pytest.mark.parametrize("packed", [wheel, repository])
def test_an_install_works_outside_the_checkout(source, packed, tmp_path):
    home = tmp_path / "environment"
    venv.create(home, symlinks=os.name == "posix")
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    site, scripts = Path(paths["purelib"]), Path(paths["scripts"])
    # A folder named in a .pth file is searched, but its own .pth files are not, so an editable install stays hidden.
    (site / "libraries.pth").write_text("\n".join({sysconfig.get_path(key) for key in ("purelib", "platlib")}))
    python, epierrata = scripts / "python", scripts / "epierrata"
    pip = (python, "-m", "pip", "install", *OFFLINE, "--ignore-installed", "--no-compile")
    run(*pip, packed(source, tmp_path), cwd=tmp_path)

    assert files_under(site) == files_under(source)
    assert Path(run(python, "-c", "import verify; print(verify.__file__)", cwd=tmp_path).strip()).is_relative_to(site)
    assert 'id = "seit"' in run(epierrata, "show", "seit", cwd=tmp_path)
    run(epierrata, "new", "mine.toml", cwd=tmp_path)
    if packed is wheel:
        run(python, "-m", "verify", "mine.toml", "--no-cache", cwd=tmp_path)
        result = (tmp_path / "reports/mine.json").read_text(encoding="utf-8")
    else:
        result = run(epierrata, "check", "mine.toml", "--json", "--no-cache", cwd=tmp_path)
    (paper,) = json.loads(result)["papers"]
    assert ({claim["verdict"] for claim in paper["claims"]}, paper["unfinished"]) == ({"confirmed"}, [])


def test_the_declared_dependencies_are_those_imported():
    def canonical(requirement):
        return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = set(map(canonical, [*project["dependencies"], *project["optional-dependencies"]["sbml"]]))
    modules = set()
    for path in (path for name in PACKAGES for path in (ROOT / name).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                modules.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module.partition(".")[0])
    owners = packages_distributions()
    imported = {canonical(owners.get(name, [name])[0]) for name in modules - sys.stdlib_module_names - set(PACKAGES)}
    # `explore` uses IPython only where it happens to be installed.
    assert imported - {"ipython"} == declared
