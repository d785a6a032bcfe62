import pytest

from tests.project.parts.simulation import MODEL


@pytest.fixture
def small(write):
    """The options that solve evidence on the small life cycle."""
    return {"model": write("small.yaml", MODEL), "engine": "numpy"}
