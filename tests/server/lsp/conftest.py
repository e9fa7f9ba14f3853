import pytest_asyncio

from tests.server.lsp.editor import started


@pytest_asyncio.fixture(scope="session", loop_scope="session")
async def shared_editor():
    async with started(counterexampleView=True) as editor:
        yield editor


@pytest_asyncio.fixture(loop_scope="session")
async def editor(shared_editor):
    """One server for most tests, since starting one costs more than they do."""
    yield shared_editor
    shared_editor.close_all()
    shared_editor.configure()
    shared_editor.client.messages.clear()
