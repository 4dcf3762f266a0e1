import pytest

from tests.packing.builders import QUICK


@pytest.fixture
def pack(cli):
    def run(*words):
        reply = cli("pack", "--json", *QUICK, *words)
        assert reply.code == 0, reply.err
        return reply.json()

    return run
