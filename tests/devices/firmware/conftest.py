import pytest

from tests.support.uno import build_firmware


@pytest.fixture
def firmware(tmp_path_factory):
    return build_firmware(tmp_path_factory)
