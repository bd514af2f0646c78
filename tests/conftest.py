import socket

import pytest

pytest.register_assert_rewrite("support.queries.variants")


@pytest.fixture(scope="session", autouse=True)
def no_downloads(tmp_path_factory):
    """Whatever a test gives to `:play`, it reaches neither the network nor the user's cache."""
    with socket.socket() as refusing, pytest.MonkeyPatch.context() as patch:
        refusing.bind(("127.0.0.1", 0))  # Bound but not listening, so that the port is nobody else's.
        patch.setenv("NGQLITE_DATA_URL", f"http://127.0.0.1:{refusing.getsockname()[1]}")
        patch.setenv("no_proxy", "127.0.0.1")
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield
