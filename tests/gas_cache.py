"""Keeps the tests' property tables out of the user's own cache."""

import pytest

from centricomp_fit.gas.cache import FOLDER_VARIABLE


@pytest.fixture(scope="session", autouse=True)
def temporary_gas_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(FOLDER_VARIABLE, str(tmp_path_factory.getbasetemp() / "cache"))
        yield
