import pytest

SMALL_LAB = {
    f"rig.{device}.{side}": 560
    for device in ("camera", "projector")
    for side in ("width", "height")
}


@pytest.fixture
def small_lab():
    """Overrides that make the virtual lab quick."""
    return SMALL_LAB
