import pytest


@pytest.fixture(autouse=True, params=["dbus_next", "dbus_fast"])
def dbus_library(request, monkeypatch):
    monkeypatch.setenv("LVSVC_DBUS_LIBRARY", request.param)
    return request.param
