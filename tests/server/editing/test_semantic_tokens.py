from impasse_server.editing.semantic_tokens import TYPES, colours, encode
from tests.marked import marked


def test_names_are_coloured_by_what_they_are_also_in_directives():
    document = marked("/* impasse: final c = a */ MACHINE M SETS S = {a} CONSTANTS c PROPERTIES c : S END").document
    found = [(document.source.text[start:end], type_, *modifiers) for start, end, type_, modifiers in colours(document)]
    assert found[:2] == [("/* impasse: final ", "comment"), ("c", "variable", "readonly")]
    assert {("a", "enumMember", "declaration"), ("S", "type"), (":", "operator"), ("END", "keyword")} <= set(found)


def test_tokens_are_cut_at_line_ends_and_unknown_types_are_left_out():
    document = marked("/* a\r\n b */ MACHINE M END").document
    comment = TYPES.index("comment")
    assert encode(document, "utf-16", ["comment"], []) == [0, 0, 4, comment, 0, 1, 0, 5, comment, 0]
