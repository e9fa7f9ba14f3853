"""The editing requests through the protocol, with a capable client and with one that supports nothing extra."""

import sys

import pytest
import pytest_lsp
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities

CONTEXT = "context Limits\nconstants top\naxioms\n  @a top ∈ ℕ\nend\n"
# The emoji takes two columns in UTF-16, and the last axiom does not parse.
USER = "context User extends Limits\naxioms\n/* 🚆 */ @b top>1\n  @c top +\nend\n"
TOP = lsp.Range(lsp.Position(2, 12), lsp.Position(2, 15))

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest_lsp.fixture(
    scope="module",
    params=["capable", "plain"],
    config=ClientServerConfig(server_command=[sys.executable, "-m", "impasse_server", "lsp"]),
)
async def client(lsp_client: LanguageClient, request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("editing")
    (folder / "Limits.eventb").write_text(CONTEXT, encoding="utf-8")
    lsp_client.is_capable = request.param == "capable"
    lsp_client.user = lsp.TextDocumentIdentifier((folder / "User.eventb").as_uri())
    lsp_client.limits_uri = (folder / "Limits.eventb").as_uri()
    lsp_client.applied = []
    for request_to_client in (
        lsp.CLIENT_REGISTER_CAPABILITY,
        lsp.WORKSPACE_CODE_LENS_REFRESH,
        lsp.WORKSPACE_INLAY_HINT_REFRESH,
    ):
        lsp_client.feature(request_to_client)(lambda _: None)

    @lsp_client.feature(lsp.WORKSPACE_APPLY_EDIT)
    def apply_edit(params):
        lsp_client.applied.append(params.edit)
        return lsp.ApplyWorkspaceEditResult(applied=True)

    capabilities = client_capabilities("visual-studio-code") if lsp_client.is_capable else lsp.ClientCapabilities()
    await lsp_client.initialize_session(lsp.InitializeParams(capabilities, root_uri=folder.as_uri()))
    opened = lsp.TextDocumentItem(lsp_client.user.uri, "eventb", 1, USER)
    lsp_client.text_document_did_open(lsp.DidOpenTextDocumentParams(opened))
    yield
    await lsp_client.shutdown_session()


def edits_by_uri(edit):
    return edit.changes or {change.text_document.uri: change.edits for change in edit.document_changes}


async def test_completion_has_snippets_only_for_a_client_that_expands_them(client):
    items = await client.text_document_completion_async(lsp.CompletionParams(client.user, lsp.Position(3, 10)))
    assert items[0].label == "top"
    assert any(item.insert_text_format == lsp.InsertTextFormat.Snippet for item in items) == client.is_capable


async def test_definition_references_and_highlights(client):
    place = await client.text_document_definition_async(lsp.DefinitionParams(client.user, TOP.start))
    assert (place.uri, place.range.start) == (client.limits_uri, lsp.Position(1, 10))
    uses = lsp.ReferenceParams(lsp.ReferenceContext(include_declaration=False), client.user, TOP.start)
    assert len(await client.text_document_references_async(uses)) == 3
    highlights = await client.text_document_document_highlight_async(lsp.DocumentHighlightParams(client.user, TOP.end))
    assert [highlight.range for highlight in highlights] == [TOP, lsp.Range(lsp.Position(3, 5), lsp.Position(3, 8))]


async def test_rename_reaches_closed_files_and_says_why_it_refuses(client):
    assert await client.text_document_prepare_rename_async(lsp.PrepareRenameParams(client.user, TOP.start)) == TOP
    edit = await client.text_document_rename_async(lsp.RenameParams(client.user, TOP.start, "most"))
    assert {uri: len(edits) for uri, edits in edits_by_uri(edit).items()} == {client.user.uri: 2, client.limits_uri: 2}
    with pytest.raises(JsonRpcException, match="reserved"):
        await client.text_document_rename_async(lsp.RenameParams(client.user, TOP.start, "card"))


async def test_renaming_a_component_needs_a_client_that_renames_files(client):
    request = client.text_document_rename_async(lsp.RenameParams(client.user, lsp.Position(0, 22), "Bounds"))
    if client.is_capable:
        assert (await request).document_changes[-1].new_uri.endswith("/Bounds.eventb")
    else:
        with pytest.raises(JsonRpcException, match="renamed too"):
            await request


async def test_symbols_are_nested_only_for_a_client_that_asks(client):
    symbols = await client.text_document_document_symbol_async(lsp.DocumentSymbolParams(client.user))
    assert symbols[0].name == "User"
    assert isinstance(symbols[0], lsp.DocumentSymbol) == client.is_capable
    (found,) = await client.workspace_symbol_async(lsp.WorkspaceSymbolParams("tp"))
    assert (found.name, found.container_name, found.location.uri) == ("top", "Limits", client.limits_uri)


async def test_folding(client):
    ranges = await client.text_document_folding_range_async(lsp.FoldingRangeParams(client.user))
    assert [(fold.start_line, fold.end_line) for fold in ranges] == [(0, 4), (1, 3)]


async def test_semantic_tokens_count_the_clients_columns(client):
    data = (await client.text_document_semantic_tokens_full_async(lsp.SemanticTokensParams(client.user))).data
    tokens = [tuple(data[index : index + 3]) for index in range(0, len(data), 5)]
    # The comment, the label and `top`.
    assert tokens[5:8] == [(1, 0, 8), (0, 9, 2), (0, 3, 3)]


async def test_formatting(client):
    params = lsp.DocumentFormattingParams(client.user, lsp.FormattingOptions(tab_size=2, insert_spaces=True))
    assert lsp.TextEdit(lsp.Range(TOP.end, TOP.end), " ") in await client.text_document_formatting_async(params)


async def test_conversion_is_applied_by_the_client(client):
    command = lsp.ExecuteCommandParams("impasse.server.toAscii", [{"uri": client.limits_uri}])
    if client.is_capable:
        await client.workspace_execute_command_async(command)
        assert [edit.new_text for edit in edits_by_uri(client.applied[-1])[client.limits_uri]] == [":", "NAT"]
    else:
        with pytest.raises(JsonRpcException, match="does not let"):
            await client.workspace_execute_command_async(command)


async def test_the_table_for_symbol_input(client):
    rows = await client.protocol.send_request_async("impasse/symbols", {"languageId": "classicalb"})
    assert ("NATURAL", "ℕ") in [(row["ascii"], row["unicode"]) for row in rows]
