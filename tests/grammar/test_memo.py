from impasse_grammar.memo import Memo


def test_what_was_used_longest_ago_goes_first():
    memo = Memo(10)
    memo.put("a", 1, weight=4)
    memo.put("b", 2, weight=4)
    memo.get("a")
    memo.put("c", 3, weight=4)
    assert [memo.get(key) for key in "abc"] == [1, None, 3]


def test_replacing_an_entry_frees_its_weight():
    memo = Memo(10)
    memo.put("a", 0, weight=4)
    for version in range(5):
        memo.put("b", version, weight=4)
    assert (memo.get("a"), memo.get("b")) == (0, 4)
