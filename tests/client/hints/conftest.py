import pytest


@pytest.fixture(autouse=True)
def no_hidden_failure(request, caplog):
    """A run survives any fault in a hint's code, so a right answer alone would not show one."""
    yield
    if not getattr(request.module, "HINTS_FAIL", False):
        assert not [r.message for r in caplog.get_records("call") if "hint failed" in r.message]
