from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from tests.chats import COMPLETIONS, asking, talker
from tests.server import Server
from tests.simulators.chat import ChatSimulator

END_THE_OTHERS = """
    SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity
    WHERE datname = current_database() AND pid <> pg_backend_pid()
"""


@pytest.mark.postgres
def test_no_request_fails_for_the_connections_that_postgresql_closed():
    with ChatSimulator() as simulator, Server(CHAT_KEY=simulator.key) as server:
        provider = {"name": "only", "adapter": simulator.adapter, "baseUrl": simulator.url, "apiKeyEnv": "CHAT_KEY"}
        server.import_catalog({"providers": [provider], "models": [talker("only")]})
        key = server.create_key("ada", "--credits", "100")
        server.start("--no-worker")

        def chat(_):
            return server.client(key).post(COMPLETIONS, json=asking()).status_code

        with ThreadPoolExecutor(8) as pool, psycopg.connect(server.environment["DATABASE_URL"], autocommit=True) as db:
            assert set(pool.map(chat, range(16))) == {200}
            assert db.execute(END_THE_OTHERS).fetchall()
            assert set(pool.map(chat, range(16))) == {200}
            assert db.execute(END_THE_OTHERS).fetchall()
            assert server.client(key).get("/readyz").json()["checks"]["database"]

        assert server.client(key).get("credits").json()["spent"] == 0.672
        server.run("check_ledger")
