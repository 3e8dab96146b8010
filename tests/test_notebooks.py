import nbclient
import nbformat
import pytest
from support import ROOT


def texts(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    results = [output.data for output in outputs if output.output_type == "execute_result"]
    return [(data.get("text/markdown"), "image/png" in data) for data in results]


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda p: p.stem)
def test_jupyter_reproduces_the_committed_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    committed = texts(notebook)
    nbclient.execute(notebook, cwd=path.parent)
    assert texts(notebook) == committed
    assert any(has_image for _, has_image in committed)
