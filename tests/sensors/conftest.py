import pytest

from support.sensors import air_in, light_in


@pytest.fixture
def light(stack, tmp_path):
    return stack.enter_context(light_in(tmp_path))


@pytest.fixture
def air(stack, tmp_path):
    return stack.enter_context(air_in(tmp_path))
