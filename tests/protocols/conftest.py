from contextlib import closing

import pytest

from support.receiving import Stage


@pytest.fixture
def staged(stack):
    return lambda *arguments, **options: stack.enter_context(closing(Stage(*arguments, **options)))
