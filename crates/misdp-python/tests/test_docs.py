"""The examples in the manual run."""

import re

import pytest


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "crates/misdp-python/README.md"])
def test_examples(page, repository, tmp_path, monkeypatch):
    examples = re.findall(r"^```python\n(.*?)^```", (repository / page).read_text(encoding="utf-8"), re.S | re.M)
    assert examples
    (tmp_path / "examples").symlink_to(repository / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in examples:
        exec(example, names)
