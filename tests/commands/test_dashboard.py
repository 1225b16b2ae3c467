import socket
import tomllib

import pytest

from odmts import limits
from odmts.cli import main
from odmts.support.bundled import bundled_root


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["dashboard", "--host", "127.0.0.1", "--port", str(port)]) == 2
    assert f"Port {port} is in use" in capsys.readouterr().err


@pytest.mark.parametrize("port", ["0", "70000"])
def test_a_port_out_of_range_is_refused(capsys, port):
    assert main(["dashboard", "--port", port]) == 2
    assert "--port must be from 1 to 65535" in capsys.readouterr().err


def test_the_server_is_private_and_quiet_by_default():
    config = tomllib.loads((bundled_root() / ".streamlit" / "config.toml").read_text())
    assert config["server"]["address"] == "localhost"
    assert config["server"]["maxUploadSize"] == limits.UPLOAD_MB.most
    assert config["browser"]["gatherUsageStats"] is False
    assert config["client"]["showErrorDetails"] == "none"
