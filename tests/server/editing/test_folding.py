from impasse_server.editing.folding import Fold, folds
from tests.marked import marked

TEXT = """// One
// two
MACHINE M
OPERATIONS
  op =
  BEGIN
    skip
  END
END"""


def test_comments_clauses_operations_and_blocks_fold():
    outline = [Fold(2, 8, False), Fold(3, 7, False), Fold(4, 7, False), Fold(5, 7, False)]
    assert folds(marked(TEXT).document) == [Fold(0, 1, True), *outline]
